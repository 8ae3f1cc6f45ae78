package dev.sluice.warehouse;

import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * A date in a table is a day of its pipeline's zone, and lies at that day's start. A warehouse
 * knows no zone, and takes it for midnight UTC. This turns windows of the one into the other.
 */
public final class LocalDates {
  private LocalDates() {}

  /** Returns the dates whose local start is in the windows, as a warehouse places them. */
  public static List<Window> in(List<Window> windows, ZoneId zone) {
    List<Window> dates = new ArrayList<>();
    for (Window window : windows) {
      Instant from = firstFrom(window.from(), zone);
      Instant to = firstFrom(window.to(), zone);
      if (from.isBefore(to)) {
        dates.add(new Window(from, to));
      }
    }
    return Window.join(dates);
  }

  /**
   * Returns where a warehouse has the rows of the windows, be they kept by date or by timestamp.
   */
  public static List<Window> orTimes(List<Window> windows, ZoneId zone) {
    return Times.isUtc(zone)
        ? windows
        : Window.join(Stream.concat(windows.stream(), in(windows, zone).stream()).toList());
  }

  /** Returns the dates of all the local days that a window touches. */
  public static Window touchedBy(Window window, ZoneId zone) {
    Instant from =
        window.from().isAfter(Window.ALWAYS.from())
            ? Window.dayAt(window.from(), zone).from()
            : window.from();
    return new Window(firstFrom(from, zone), firstFrom(window.to(), zone));
  }

  /** Returns a change to a table that is kept by date, as its warehouse must be given it. */
  public static Change stored(Change change, ZoneId zone) {
    if (change instanceof Change.Replace replace) {
      return new Change.Replace(
          in(replace.windows(), zone),
          replace.matching(),
          touchedBy(replace.guard(), zone),
          replace.version(),
          replace.delivered());
    }
    return change instanceof Change.ByKey byKey
        ? new Change.ByKey(byKey.key(), in(byKey.windows(), zone), byKey.version())
        : change;
  }

  /** The ends of all time are the same everywhere. */
  private static Instant firstFrom(Instant time, ZoneId zone) {
    if (!time.isAfter(Window.ALWAYS.from()) || !time.isBefore(Window.ALWAYS.to())) {
      return time;
    }
    return Times.startOf(Times.dayOf(time.minusNanos(1), zone).plusDays(1), ZoneOffset.UTC);
  }
}
