package dev.sluice.workflow;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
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

  /** Returns a local day, which has 23 or 25 hours when the clocks change. */
  public static Window ofDay(LocalDate day, ZoneId zone) {
    return dayAt(Times.startOf(day, zone), zone);
  }

  /** Returns the local day that holds a time. */
  public static Window dayAt(Instant time, ZoneId zone) {
    LocalDate day = Times.dayOf(time, zone);
    return new Window(Times.startOf(day, zone), Times.startOf(day.plusDays(1), zone));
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
    return label(ZoneOffset.UTC);
  }

  /** The same, by the clocks of a zone. */
  public String label(ZoneId zone) {
    if (isMoment()) {
      // To the millisecond, so that it names one run where a command asks for a time.
      return from.atZone(zone).toOffsetDateTime().toString().replace("Z", "");
    }
    Window day = dayAt(from, zone);
    if (to.isAfter(day.to)) {
      return Times.format(from, zone) + ".." + Times.format(to, zone);
    }
    if (equals(day)) {
      return Times.format(from, zone);
    }
    String end = to.equals(day.to) ? "24:00" : Times.minute(to, zone).substring(11);
    return Times.minute(from, zone) + ".." + end;
  }
}
