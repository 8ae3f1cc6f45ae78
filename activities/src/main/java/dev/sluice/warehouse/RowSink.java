package dev.sluice.warehouse;

import java.util.List;

/** Takes a result a row at a time, so that it need not fit in memory. */
@FunctionalInterface
public interface RowSink {
  /** Called once, before any row. */
  default void columns(List<String> names) {}

  void accept(Row row);
}
