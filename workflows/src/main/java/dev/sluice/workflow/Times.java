package dev.sluice.workflow;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.time.zone.ZoneOffsetTransition;
import java.util.Locale;

/** Times as people type and read them. Without an offset or a zone, a time is UTC. */
public final class Times {
  private static final DateTimeFormatter MINUTE =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final DateTimeFormatter TYPED =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("uuuu-MM-dd['T'HH[:mm[:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .appendPattern("]][XXX][X]]")
          .parseDefaulting(ChronoField.HOUR_OF_DAY, 0)
          .toFormatter(Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  private Times() {}

  /**
   * Parses a day or a time.
   *
   * @throws IllegalArgumentException with a message for the person who typed it
   */
  public static Instant parse(String text) {
    return parse(text, ZoneOffset.UTC);
  }

  /** The same, for a person whose clock is in {@code zone}. See {@link #first}. */
  public static Instant parse(String text, ZoneId zone) {
    try {
      TemporalAccessor typed = TYPED.parse(text.strip().replace(' ', 'T'));
      return typed.isSupported(ChronoField.OFFSET_SECONDS)
          ? OffsetDateTime.from(typed).toInstant()
          : first(LocalDateTime.from(typed), zone);
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not a time. Write 2025-01-15 or 2025-01-15T13:30 ("
              + name(zone)
              + ").",
          e);
    }
  }

  /**
   * Returns when the clocks first show a time or a later one. So a repeated time means its first
   * pass, and a skipped one the moment of the change.
   */
  public static Instant first(LocalDateTime time, ZoneId zone) {
    ZoneOffsetTransition change = zone.getRules().getTransition(time);
    return change != null && change.isGap() ? change.getInstant() : time.atZone(zone).toInstant();
  }

  public static Instant startOf(LocalDate day, ZoneId zone) {
    return first(day.atStartOfDay(), zone);
  }

  /** Returns the day that holds a time. A day that has begun stays, if the clocks go back. */
  public static LocalDate dayOf(Instant time, ZoneId zone) {
    LocalDate day = LocalDate.ofInstant(time, zone);
    return time.isBefore(startOf(day.plusDays(1), zone)) ? day : day.plusDays(1);
  }

  /**
   * Moves a time by whole local days, keeping the time since midnight as far as the day lasts. Any
   * other length is time that passes. A later time never moves before an earlier one.
   */
  public static Instant plus(Instant time, Duration length, ZoneId zone) {
    if (isUtc(zone) || length.isZero() || !length.equals(Duration.ofDays(length.toDays()))) {
      return time.plus(length);
    }
    LocalDate day = dayOf(time, zone);
    LocalDate target = day.plusDays(length.toDays());
    Instant moved = startOf(target, zone).plus(Duration.between(startOf(day, zone), time));
    Instant end = startOf(target.plusDays(1), zone);
    return moved.isBefore(end) ? moved : end;
  }

  /** Tells whether a zone is UTC under any of its names. */
  public static boolean isUtc(ZoneId zone) {
    return zone.normalized().equals(ZoneOffset.UTC);
  }

  public static String name(ZoneId zone) {
    return isUtc(zone) ? "UTC" : zone.getId();
  }

  /** Returns the day alone for a midnight, else the time to the minute. */
  public static String format(Instant time) {
    return time.equals(time.truncatedTo(ChronoUnit.DAYS)) ? day(time) : minute(time);
  }

  /** The same in a zone, in a form that {@link #parse(String, ZoneId)} reads back. */
  public static String format(Instant time, ZoneId zone) {
    return isEndOfTime(time) || time.equals(startOf(dayOf(time, zone), zone))
        ? day(time, zone)
        : minute(time, zone);
  }

  public static String day(Instant time) {
    return minute(time).substring(0, 10);
  }

  /** Returns the local day. The ends of {@link Window#ALWAYS} are the same days everywhere. */
  public static String day(Instant time, ZoneId zone) {
    return isEndOfTime(time) ? day(time) : dayOf(time, zone).toString();
  }

  private static boolean isEndOfTime(Instant time) {
    return time.equals(Window.ALWAYS.from()) || time.equals(Window.ALWAYS.to());
  }

  public static String minute(Instant time) {
    return MINUTE.format(time);
  }

  /** Returns the local time, with its offset if the clocks show it twice. */
  public static String minute(Instant time, ZoneId zone) {
    boolean repeated =
        zone.getRules().getValidOffsets(LocalDateTime.ofInstant(time, zone)).size() > 1;
    return MINUTE.withZone(zone).format(time) + (repeated ? zone.getRules().getOffset(time) : "");
  }
}
