package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A feed's unit of time. Its intervals are half-open, in UTC, and count from midnight.
 *
 * @param earlier the unit that the feed had before, if it has changed
 */
public record Cadence(String label, long amount, ChronoUnit unit, @Nullable Earlier earlier) {
  /** A cadence that held until some time. */
  public record Earlier(Cadence cadence, Instant until) {}

  private static final long MINUTES_A_DAY = 24 * 60;

  public static Cadence parse(String text) {
    ChronoUnit calendar =
        Map.of("1y", ChronoUnit.YEARS, "1mo", ChronoUnit.MONTHS, "1w", ChronoUnit.WEEKS).get(text);
    if (calendar != null) {
      return new Cadence(text, 1, calendar, null);
    }
    Duration length = Durations.parse(text);
    long minutes = length.toMinutes();
    if (minutes == 0 || length.toMillis() != minutes * 60_000 || MINUTES_A_DAY % minutes != 0) {
      throw SluiceException.invalid(
          "'%s' cannot be an interval. Use minutes or hours that divide a day, or 1d, 1w, 1mo or 1y."
              .formatted(text));
    }
    return new Cadence(text, minutes, ChronoUnit.MINUTES, null);
  }

  static Cadence succeed(Cadence earlier, Instant change, Cadence later) {
    if (!earlier.floor(change).equals(change) || !later.floor(change).equals(change)) {
      throw SluiceException.invalid(
          "The interval can change only where one of both lengths begins, and "
              + Times.format(change)
              + " is no such time.");
    }
    return new Cadence(later.label, later.amount, later.unit, new Earlier(earlier, change));
  }

  /** Returns the start of the interval that holds {@code time}. Weeks start on Monday. */
  public Instant floor(Instant time) {
    if (earlier != null && time.isBefore(earlier.until())) {
      return earlier.cadence().floor(time);
    }
    OffsetDateTime midnight = time.atOffset(ZoneOffset.UTC).truncatedTo(ChronoUnit.DAYS);
    return switch (unit) {
      case YEARS -> midnight.withDayOfYear(1).toInstant();
      case MONTHS -> midnight.withDayOfMonth(1).toInstant();
      case WEEKS -> midnight.with(ChronoField.DAY_OF_WEEK, 1).toInstant();
      default ->
          Instant.ofEpochSecond(Math.floorDiv(time.getEpochSecond(), amount * 60) * amount * 60);
    };
  }

  public Instant ceiling(Instant time) {
    return floor(time).equals(time) ? time : intervalAt(time).to();
  }

  public Window intervalAt(Instant time) {
    if (earlier != null && time.isBefore(earlier.until())) {
      return earlier.cadence().intervalAt(time);
    }
    Instant start = floor(time);
    return new Window(start, start.atOffset(ZoneOffset.UTC).plus(amount, unit).toInstant());
  }

  /** Returns the whole intervals that the window touches, as one window. */
  public Window cover(Window window) {
    return new Window(floor(window.from()), ceiling(window.to()));
  }

  /** Returns the intervals that the window touches, oldest first. */
  public Stream<Window> intervals(Window window) {
    return Stream.iterate(
        intervalAt(window.from()), window::overlaps, last -> intervalAt(last.to()));
  }

  public long count(Window window) {
    if (earlier != null && window.from().isBefore(earlier.until())) {
      Instant change = earlier.until();
      return window.to().isAfter(change)
          ? count(new Window(window.from(), change)) + count(new Window(change, window.to()))
          : earlier.cadence().count(window);
    }
    Window whole = cover(window);
    return unit.between(whole.from().atOffset(ZoneOffset.UTC), whole.to().atOffset(ZoneOffset.UTC))
        / amount;
  }
}
