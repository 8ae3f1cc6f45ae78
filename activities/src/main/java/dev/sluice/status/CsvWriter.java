package dev.sluice.status;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Row;
import java.io.PrintWriter;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** CSV with a header. NULL is an empty field, and an empty text is a pair of quotes. */
public final class CsvWriter extends ResultWriter {
  private static final Pattern PLAIN = Pattern.compile("[^,;\\t\"\\r\\n]+");

  private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]|[\\t\\r]");

  private final boolean defusing;
  private long formulas;

  /** Writes every value exactly. */
  public CsvWriter(PrintWriter out) {
    this(out, false);
  }

  private CsvWriter(PrintWriter out, boolean defusing) {
    super(out);
    this.defusing = defusing;
  }

  /** Puts an apostrophe before any text that a spreadsheet would run as a formula. */
  public static CsvWriter forSpreadsheets(PrintWriter out) {
    return new CsvWriter(out, true);
  }

  @Override
  public void columns(List<String> columnNames) {
    write(Row.of(columnNames.toArray()));
  }

  @Override
  protected void write(Row row) {
    out.print(row.values().stream().map(this::field).collect(joining(",", "", "\n")));
  }

  /** Returns how many cells it has written that a spreadsheet would run. */
  public long formulas() {
    return formulas;
  }

  private String field(@Nullable Object value) {
    if (value == null) {
      return "";
    }
    boolean formula = value instanceof String written && FORMULA.matcher(written).lookingAt();
    formulas += formula && !defusing ? 1 : 0;
    String text = (formula && defusing ? "'" : "") + text(value);
    return PLAIN.matcher(text).matches() ? text : '"' + text.replace("\"", "\"\"") + '"';
  }
}
