package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;

/** The span of time whose rows a model can only compute together. Finest first. */
public enum Grain {
  INTERVAL,
  HOUR,
  DAY;

  /** A time from which on zones keep the rules that they have now. */
  private static final Instant SETTLED = Instant.parse("2100-01-01T00:00:00Z");

  /** Returns the whole hours or days of a zone that the window touches. */
  public Window widen(Window window, ZoneId zone) {
    if (this == INTERVAL || window.equals(Window.ALWAYS)) {
      return window;
    }
    Window whole = at(window.from(), zone).span(at(window.to().minusNanos(1), zone));
    // No warehouse has the year 0.
    return whole.intersect(Window.ALWAYS).orElse(whole);
  }

  /** Returns the hour, or else the day, that holds a time. */
  public Window at(Instant time, ZoneId zone) {
    if (this != HOUR) {
      return Window.dayAt(time, zone);
    }
    Duration past = pastTheHour(zone);
    return Window.of(
        time.minus(past).truncatedTo(ChronoUnit.HOURS).plus(past), Duration.ofHours(1));
  }

  /** Returns how long after an hour of UTC a zone's hours begin: 30 minutes in India. */
  public static Duration pastTheHour(ZoneId zone) {
    return Duration.ofSeconds(
        Math.floorMod(-zone.getRules().getOffset(SETTLED).getTotalSeconds(), 3600));
  }

  Grain coarser(Grain other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
