package dev.sluice.api;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A published table, on its way to an {@link ExportTarget}. Replacing all rows is always right.
 * Replacing the changed ones is cheaper.
 */
public interface Export {
  /** Returns the table's name without its layer. */
  String name();

  /** A struct is given as JSON. */
  List<Column> columns();

  /** Returns the time in which the table differs from its last export, where that is known. */
  Optional<Changes> changes();

  void readAll(Reader reader) throws Exception;

  /** Reads the rows that lie in {@link #changes}, or all if there are none. */
  void readChanged(Reader reader) throws Exception;

  /** The rows whose {@code column}, a date or a timestamp, lies in one of the ranges. */
  record Changes(Column column, List<Range> ranges) {}

  /** From one value of a column up to, but not including, another. */
  record Range(Object from, Object to) {}

  /** Takes a value for each column. */
  @FunctionalInterface
  interface Reader {
    void row(@Nullable Object[] values) throws Exception;
  }
}
