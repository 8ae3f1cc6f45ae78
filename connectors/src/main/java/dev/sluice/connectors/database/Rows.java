package dev.sluice.connectors.database;

import dev.sluice.api.RowWriter;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers the values of one row after another, and hands each on as a row or as rejected. */
final class Rows {
  private static final int LONGEST_QUOTE = 60;

  private final List<Field> fields;
  private final @Nullable Window window;
  private final RowWriter writer;
  private final @Nullable Object[] values;
  private @Nullable String problem;

  Rows(List<Field> fields, @Nullable Window window, RowWriter writer) {
    this.fields = fields;
    this.window = window;
    this.writer = writer;
    this.values = new Object[fields.size()];
  }

  void set(int position, @Nullable Object value) {
    values[position] = value;
  }

  void refuse(int position, Unfit unfit) {
    String value = unfit.value();
    String what =
        (value.length() > LONGEST_QUOTE ? value.substring(0, LONGEST_QUOTE) + "..." : value)
            + ", which "
            + unfit.getMessage();
    if (window != null && window.position() == position) {
      throw window.timeless(what);
    }
    values[position] = value;
    if (problem == null) {
      problem = "'" + fields.get(position).name() + "' is " + what;
    }
  }

  void endRow() throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("The read was stopped.");
    }
    String reason = problem;
    problem = null;
    if (window != null) {
      Object time = values[window.position()];
      if (time == null) {
        throw window.timeless("NULL");
      }
      if (!window.holds(time)) {
        return;
      }
    }
    if (reason == null) {
      writer.write(values);
    } else {
      writer.reject(Json.array(Arrays.asList(values), false), reason);
    }
  }
}
