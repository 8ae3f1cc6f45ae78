package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.stream.Stream;

/** A feed's unit of time. Its intervals are half-open, in UTC, and count from midnight. */
public record Cadence(String label, long amount, ChronoUnit unit) {
  private static final long MINUTES_A_DAY = 24 * 60;

  public static Cadence parse(String text) {
    if (text.equals("1mo")) {
      return new Cadence(text, 1, ChronoUnit.MONTHS);
    }
    if (text.equals("1w")) {
      return new Cadence(text, 1, ChronoUnit.WEEKS);
    }
    Duration length = Durations.parse(text);
    long minutes = length.toMinutes();
    if (minutes == 0 || length.toMillis() != minutes * 60_000 || MINUTES_A_DAY % minutes != 0) {
      throw SluiceException.invalid(
          "'%s' cannot be an interval. Use minutes or hours that divide a day, or 1d, 1w or 1mo."
              .formatted(text));
    }
    return new Cadence(text, minutes, ChronoUnit.MINUTES);
  }

  /** Returns the start of the interval that holds {@code time}. Weeks start on Monday. */
  public Instant floor(Instant time) {
    OffsetDateTime midnight = time.atOffset(ZoneOffset.UTC).truncatedTo(ChronoUnit.DAYS);
    return switch (unit) {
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
    Window whole = cover(window);
    return unit.between(whole.from().atOffset(ZoneOffset.UTC), whole.to().atOffset(ZoneOffset.UTC))
        / amount;
  }
}
