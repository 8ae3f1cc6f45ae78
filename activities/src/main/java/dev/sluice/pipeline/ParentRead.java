package dev.sluice.pipeline;

import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;

/**
 * A table whose rows go into a model, directly or through views.
 *
 * @param lookback how far before its window the model reads
 * @param zone that of the model, whose days a lookback counts
 */
public record ParentRead(TableName table, Extent extent, Duration lookback, ZoneId zone) {
  /** How much of the table one slice of the model reads. */
  public enum Extent {
    WINDOW,
    /** All of a table that has a time column. */
    ALL,
    /** All of a table that has no time column, such as a list of codes. */
    LOOKUP
  }

  /** For a read with no lookback, or one in UTC. */
  public ParentRead(TableName table, Extent extent, Duration lookback) {
    this(table, extent, lookback, ZoneOffset.UTC);
  }

  public boolean isWindowed() {
    return extent == Extent.WINDOW;
  }

  /** Returns the time of the table that is read for a slice. */
  public Window readFor(Window slice) {
    return isWindowed() ? withLookback(slice, lookback, zone) : Window.ALWAYS;
  }

  /** Returns the time of the slices whose window or lookback holds a part of the table. */
  public Window reachOf(Window part) {
    return part.equals(Window.ALWAYS)
        ? part
        : new Window(part.from(), Times.plus(part.to(), lookback, zone));
  }

  static Window withLookback(Window window, Duration lookback, ZoneId zone) {
    return window.equals(Window.ALWAYS)
        ? window
        : new Window(Times.plus(window.from(), lookback.negated(), zone), window.to());
  }

  ParentRead whole() {
    return new ParentRead(table, isWindowed() ? Extent.ALL : extent, Duration.ZERO);
  }
}
