package dev.sluice.cli;

import dev.sluice.status.ResultWriter;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Row;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Aligned columns for a person to read. The first rows decide the widths. */
final class TableWriter extends ResultWriter {
  private static final int ROWS_MEASURED = 1000;

  /** A longer value is printed whole, but does not widen the other rows. */
  private static final int WIDEST = 80;

  private final List<Row> held = new ArrayList<>();
  private int[] widths = new int[0];
  private boolean[] numeric = new boolean[0];

  TableWriter(PrintWriter out) {
    super(out);
  }

  @Override
  protected void write(Row row) {
    if (rows >= ROWS_MEASURED) {
      release();
      line(row);
    } else {
      held.add(row);
    }
  }

  @Override
  public void finish() {
    release();
    out.println("(" + Words.count(rows, "row") + ")");
  }

  private void release() {
    if (widths.length > 0) {
      return;
    }
    Row header = Row.of(names.toArray());
    widths = new int[names.size()];
    numeric = new boolean[names.size()];
    for (int i = 0; i < widths.length; i++) {
      widths[i] = cell(header.get(i)).length();
      for (Row row : held) {
        widths[i] = Math.max(widths[i], Math.min(WIDEST, cell(row.get(i)).length()));
        numeric[i] |= row.get(i) instanceof Number;
      }
    }
    line(header);
    line(Row.of(IntStream.of(widths).mapToObj("-"::repeat).toArray()));
    held.forEach(this::line);
  }

  private void line(Row row) {
    StringJoiner line = new StringJoiner("  ");
    for (int i = 0; i < widths.length; i++) {
      String cell = cell(row.get(i));
      String padding = " ".repeat(Math.max(0, widths[i] - cell.length()));
      line.add(numeric[i] ? padding + cell : cell + padding);
    }
    out.println(line.toString().stripTrailing());
  }

  private static String cell(@Nullable Object value) {
    return value == null ? "NULL" : Terminal.printable(text(value)).replace("\n", "\\n");
  }
}
