package dev.sluice.workflow;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A half-open span of UTC time: {@code from} is in it, {@code to} is not. */
public record Window(Instant from, Instant to) {
  /** Holds every interval of every feed. */
  public static final Window ALWAYS =
      new Window(Instant.parse("0001-01-01T00:00:00Z"), Instant.parse("9999-01-01T00:00:00Z"));

  public Window {
    if (!from.isBefore(to)) {
      throw new IllegalArgumentException("A window must end after it starts: " + from + ", " + to);
    }
  }

  public static Window of(Instant from, Duration length) {
    return new Window(from, from.plus(length));
  }

  /** Returns the window of a job's run, which is the millisecond in which it was asked for. */
  public static Window moment(Instant time) {
    return of(time.truncatedTo(ChronoUnit.MILLIS), Duration.ofMillis(1));
  }

  @JsonIgnore
  public boolean isMoment() {
    return equals(moment(from));
  }

  /** Returns the fewest windows that cover the given ones, oldest first. */
  public static List<Window> join(Collection<Window> windows) {
    List<Window> joined = new ArrayList<>();
    for (Window next : windows.stream().sorted(Comparator.comparing(Window::from)).toList()) {
      int last = joined.size() - 1;
      if (last >= 0 && !next.from.isAfter(joined.get(last).to)) {
        joined.set(last, joined.get(last).span(next));
      } else {
        joined.add(next);
      }
    }
    return joined;
  }

  /**
   * Returns the smallest window that holds all of the given ones, of which there is at least one.
   */
  public static Window span(List<Window> windows) {
    return windows.stream().reduce((first, second) -> first.span(second)).orElseThrow();
  }

  public boolean contains(Instant time) {
    return !time.isBefore(from) && time.isBefore(to);
  }

  public boolean overlaps(Window other) {
    return from.isBefore(other.to) && other.from.isBefore(to);
  }

  /** Returns the smallest window that holds both. */
  public Window span(Window other) {
    return new Window(
        from.isBefore(other.from) ? from : other.from, to.isAfter(other.to) ? to : other.to);
  }

  /** Returns the time that both hold, if any. */
  public Optional<Window> intersect(Window other) {
    if (!overlaps(other)) {
      return Optional.empty();
    }
    return Optional.of(
        new Window(
            from.isAfter(other.from) ? from : other.from, to.isBefore(other.to) ? to : other.to));
  }

  /** Returns "2025-01-15" for a day, "2025-01-15T13:30..14:00" for part of one, else both ends. */
  public String label() {
    if (isMoment()) {
      return from.toString().replace("Z", "");
    }
    Instant midnight = from.truncatedTo(ChronoUnit.DAYS);
    Instant nextMidnight = midnight.plus(1, ChronoUnit.DAYS);
    if (to.isAfter(nextMidnight)) {
      return Times.format(from) + ".." + Times.format(to);
    }
    if (from.equals(midnight) && to.equals(nextMidnight)) {
      return Times.format(from);
    }
    String end = to.equals(nextMidnight) ? "24:00" : Times.minute(to).substring(11);
    return Times.minute(from) + ".." + end;
  }
}
