package dev.sluice.status;

import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/** Prints a result as its rows arrive. */
public abstract class ResultWriter implements RowSink {
  private static final int ROWS_BETWEEN_FLUSHES = 1000;

  /** Ends a query whose output nobody reads any more. */
  public static final class ReaderGone extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  protected final PrintWriter out;
  protected List<String> names = List.of();
  protected long rows;

  protected ResultWriter(PrintWriter out) {
    this.out = out;
  }

  @Override
  public void columns(List<String> columnNames) {
    names = columnNames;
  }

  @Override
  public final void accept(Row row) {
    write(row);
    if (++rows % ROWS_BETWEEN_FLUSHES == 0 && out.checkError()) {
      throw new ReaderGone();
    }
  }

  protected abstract void write(Row row);

  public void finish() {}

  public long count() {
    return rows;
  }

  /** Returns a value as text: numbers without exponents, lists and structs as JSON. */
  public static String text(Object value) {
    if (value instanceof BigDecimal decimal) {
      return decimal.stripTrailingZeros().toPlainString();
    }
    if (value instanceof Double real
        && Math.abs(real) >= 1e-9
        && Math.abs(real) < 1e21
        && real.toString().contains("E")) {
      return text(BigDecimal.valueOf(real));
    }
    return value instanceof List || value instanceof Map
        ? JsonWriter.json(value)
        : value.toString();
  }
}
