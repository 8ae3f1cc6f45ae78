package dev.sluice.cli;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Row;
import java.io.PrintWriter;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** CSV with a header. NULL is an empty field, and an empty text is a pair of quotes. */
final class CsvWriter extends ResultWriter {
  private static final Pattern PLAIN = Pattern.compile("[^,\"\\r\\n]+");

  CsvWriter(PrintWriter out) {
    super(out);
  }

  @Override
  public void columns(List<String> columnNames) {
    write(Row.of(columnNames.toArray()));
  }

  @Override
  void write(Row row) {
    out.print(row.values().stream().map(CsvWriter::field).collect(joining(",", "", "\n")));
  }

  private static String field(@Nullable Object value) {
    if (value == null) {
      return "";
    }
    String text = text(value);
    return PLAIN.matcher(text).matches() ? text : '"' + text.replace("\"", "\"\"") + '"';
  }
}
