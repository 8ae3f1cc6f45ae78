package dev.sluice.pipeline;

import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Duration;

/**
 * A table whose rows go into a model, directly or through views.
 *
 * @param lookback how far before its window the model reads
 */
public record ParentRead(TableName table, Extent extent, Duration lookback) {
  /** How much of the table one slice of the model reads. */
  public enum Extent {
    WINDOW,
    /** All of a table that has a time column. */
    ALL,
    /** All of a table that has no time column, such as a list of codes. */
    LOOKUP
  }

  public boolean isWindowed() {
    return extent == Extent.WINDOW;
  }

  /** Returns the time of the table that is read for a slice. */
  public Window readFor(Window slice) {
    return isWindowed() ? withLookback(slice, lookback) : Window.ALWAYS;
  }

  /** Returns the time of the slices whose window or lookback holds a part of the table. */
  public Window reachOf(Window part) {
    return part.equals(Window.ALWAYS) ? part : new Window(part.from(), part.to().plus(lookback));
  }

  static Window withLookback(Window window, Duration lookback) {
    return window.equals(Window.ALWAYS)
        ? window
        : new Window(window.from().minus(lookback), window.to());
  }

  ParentRead whole() {
    return new ParentRead(table, isWindowed() ? Extent.ALL : extent, Duration.ZERO);
  }
}
