package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.stream.Stream;

/** How a model's work is cut into slices, each of which is built, and goes stale, on its own. */
public record Slicing(Basis basis, Grain grain) {
  static final Slicing WHOLE = new Slicing(Basis.WHOLE, Grain.DAY);

  /** The time that a slice is a span of. */
  public enum Basis {
    /** There is one slice, for all time. */
    WHOLE,
    /** The time columns of its parents, in spans of whole intervals. */
    INTERVALS,
    /** The time columns of its parents, whose rows lie in no particular interval. */
    EVENT_TIME,
    /** The intervals that delivered the rows of its one parent, which is kept by event time. */
    DELIVERIES
  }

  public boolean isWhole() {
    return basis == Basis.WHOLE;
  }

  /**
   * Returns the slices that the window touches, oldest first. Only a model with one slice can be
   * asked for all time.
   */
  public Stream<Window> spansIn(Window window, Cadence cadence) {
    return isWhole()
        ? Stream.of(Window.ALWAYS)
        : Stream.iterate(
            spanAt(window.from(), cadence), window::overlaps, last -> spanAt(last.to(), cadence));
  }

  /** Returns the whole slices that the window touches, as one window. */
  public Window cover(Window window, Cadence cadence) {
    return isWhole() || window.equals(Window.ALWAYS)
        ? Window.ALWAYS
        : spanAt(window.from(), cadence).span(spanAt(window.to().minusMillis(1), cadence));
  }

  private Window spanAt(Instant time, Cadence cadence) {
    ZoneId zone = cadence.zone();
    Window span = grain.widen(Window.of(time, Duration.ofMillis(1)), zone);
    // Intervals of 90 minutes and a grain of an hour agree only every three hours.
    // ClockRules refuses those that never do.
    while (basis != Basis.EVENT_TIME && !grain.widen(cadence.cover(span), zone).equals(span)) {
      span = grain.widen(cadence.cover(span), zone);
    }
    return span;
  }
}
