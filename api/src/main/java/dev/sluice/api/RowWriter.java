package dev.sluice.api;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Takes rows, one at a time and from one thread. */
public interface RowWriter {
  /**
   * Takes a value for each column, of the class that its {@link Column.Type} names. The array can
   * be used again. A row with a value that its column cannot hold is quarantined.
   */
  void write(@Nullable Object[] values) throws IOException;

  /**
   * Quarantines a record of which no row can be made. {@code text} is the record as well as it can
   * be shown.
   */
  void reject(String text, String reason) throws IOException;
}
