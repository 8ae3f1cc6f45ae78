package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A feed's unit of time. Its intervals are half-open, and follow one another without a gap. */
public final class Cadence {
  private static final Pattern LENGTH = Pattern.compile("(\\d{1,6}) ?(ms|s|m|h|d|w|mo|y)");
  private static final long MINUTES_A_DAY = 24 * 60;
  private static final long LONGEST_DAYS = 100 * 366;
  private static final LocalDate A_MONDAY = LocalDate.of(2001, 1, 1);

  /** A cadence that held until some time. */
  private record Earlier(Cadence cadence, Instant until) {}

  private final String label;
  private final Borders borders;
  private final ZoneId zone;
  private final @Nullable Earlier earlier;

  private Cadence(String label, Borders borders, ZoneId zone, @Nullable Earlier earlier) {
    this.label = label;
    this.borders = borders;
    this.zone = zone;
    this.earlier = earlier;
  }

  static Cadence ofJob(ZoneId zone) {
    return new Cadence("none", new Moments(), zone, null);
  }

  /** A job's intervals are too many to list. Only those that have had a run count. */
  public boolean isOfJob() {
    return borders instanceof Moments;
  }

  /** Returns intervals in UTC, counted from 1970 if they must be counted. */
  public static Cadence parse(String text) {
    return parse(text, ZoneOffset.UTC, Instant.EPOCH);
  }

  /**
   * Reads a length or a cron expression. A length that does not divide the next larger unit is
   * counted from {@code start}. A single week starts on Monday.
   */
  public static Cadence parse(String text, ZoneId zone, Instant start) {
    if (text.strip().matches("@\\w+|(\\S+\\s+){4}\\S+")) {
      String cron = Schedule.checkCron(text);
      return new Cadence(
          '"' + cron + '"', new CronBorders(cron, Cron.parse(cron), zone), zone, null);
    }
    Matcher length = LENGTH.matcher(text.strip());
    long count = length.matches() ? Long.parseLong(length.group(1)) : 0;
    if (count == 0) {
      throw notAnInterval(text);
    }
    LocalDate day = Times.dayOf(start, zone);
    Borders borders =
        switch (length.group(2)) {
          case "y" -> months(12 * count, day.withDayOfYear(1), zone);
          case "mo" -> months(count, day.withDayOfMonth(1), zone);
          case "w" ->
              count == 1
                  ? new ClockBorders(A_MONDAY, 7, ChronoUnit.DAYS, zone)
                  : days(7 * count, day, zone);
          case "d" -> count == 1 ? minutes(MINUTES_A_DAY, start, zone) : days(count, day, zone);
          default -> minutes(wholeMinutes(text), start, zone);
        };
    if (Duration.between(borders.floor(start), borders.next(start)).toDays() > LONGEST_DAYS) {
      throw SluiceException.invalid("'" + text + "' cannot be an interval. The longest is 100y.");
    }
    return new Cadence(text, borders, zone, null);
  }

  /** Returns the intervals between ticks that come at each multiple of a length since 1970. */
  static Cadence every(Duration length, ZoneId zone) {
    long minutes = wholeMinutes(Durations.format(length));
    String label = minutes % 60 == 0 ? minutes / 60 + "h" : minutes + "m";
    return new Cadence(label, new EvenBorders(Instant.EPOCH, length), zone, null);
  }

  private static long wholeMinutes(String text) {
    Duration length = Durations.parse(text);
    if (length.toMillis() % 60_000 != 0) {
      throw notAnInterval(text);
    }
    return length.toMinutes();
  }

  private static SluiceException notAnInterval(String text) {
    return SluiceException.invalid(
        "'%s' cannot be an interval. Write whole minutes or more, such as 15m, 7h, 1d, 4w, 3mo or 1y, or schedule."
            .formatted(text));
  }

  private static Borders minutes(long count, Instant start, ZoneId zone) {
    if (MINUTES_A_DAY % count != 0) {
      return new EvenBorders(start.truncatedTo(ChronoUnit.MINUTES), Duration.ofMinutes(count));
    }
    return Times.isUtc(zone)
        ? new EvenBorders(Instant.EPOCH, Duration.ofMinutes(count))
        : new ClockBorders(A_MONDAY, count, ChronoUnit.MINUTES, zone);
  }

  private static Borders days(long count, LocalDate first, ZoneId zone) {
    return Times.isUtc(zone)
        ? new EvenBorders(Times.startOf(first, zone), Duration.ofDays(count))
        : new ClockBorders(first, count, ChronoUnit.DAYS, zone);
  }

  private static Borders months(long count, LocalDate first, ZoneId zone) {
    return new ClockBorders(12 % count == 0 ? A_MONDAY : first, count, ChronoUnit.MONTHS, zone);
  }

  static Cadence succeed(Cadence earlier, Instant change, Cadence later) {
    if (!earlier.floor(change).equals(change) || !later.floor(change).equals(change)) {
      throw SluiceException.invalid(
          "The interval can change only where one of both lengths begins, and "
              + Times.format(change, later.zone)
              + " is no such time.");
    }
    return new Cadence(later.label, later.borders, later.zone, new Earlier(earlier, change));
  }

  /** Returns the newest length as pipeline.yaml can give it. */
  public String label() {
    return label;
  }

  public ZoneId zone() {
    return zone;
  }

  /** Returns when the newest intervals end, for a pipeline whose schedule does not say. */
  Ticks ticks() {
    return borders.ticks();
  }

  /** Tells whether, in every era, whole intervals soon make up whole spans of a grain. */
  boolean meets(Grain grain) {
    return grain == Grain.INTERVAL
        || (borders.meet(grain, zone) && (earlier == null || earlier.cadence().meets(grain)));
  }

  /** Returns where a feed that starts at some time begins. No tick before that time counts. */
  Instant first(Instant start) {
    if (earlier != null && start.isBefore(earlier.until())) {
      return earlier.cadence().first(start);
    }
    return borders instanceof CronBorders ? ceiling(start) : floor(start);
  }

  /** Returns the start of the interval that holds {@code time}. */
  public Instant floor(Instant time) {
    return earlier != null && time.isBefore(earlier.until())
        ? earlier.cadence().floor(time)
        : borders.floor(time);
  }

  public Instant ceiling(Instant time) {
    return floor(time).equals(time) ? time : intervalAt(time).to();
  }

  public Window intervalAt(Instant time) {
    return earlier != null && time.isBefore(earlier.until())
        ? earlier.cadence().intervalAt(time)
        : new Window(borders.floor(time), borders.next(time));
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
    return borders.count(cover(window));
  }

  /** Cadences that are equal have the same intervals. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Cadence that
        && borders.equals(that.borders)
        && Objects.equals(earlier, that.earlier);
  }

  @Override
  public int hashCode() {
    return Objects.hash(borders, earlier);
  }

  @Override
  public String toString() {
    return label + " in " + Times.name(zone);
  }
}
