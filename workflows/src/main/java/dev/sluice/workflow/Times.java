package dev.sluice.workflow;

import java.time.LocalDate;
import java.time.ZoneId;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.Locale;

/** Times as people type and read them. Without an offset, a time is UTC. */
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
          .parseDefaulting(ChronoField.OFFSET_SECONDS, 0)
          .toFormatter(Locale.ROOT)
          .withResolverStyle(ResolverStyle.STRICT);

  private Times() {}

  /**
   * Parses a day or a time.
   *
   * @throws IllegalArgumentException with a message for the person who typed it
   */
  public static Instant parse(String text) {
    try {
      return OffsetDateTime.parse(text.strip().replace(' ', 'T'), TYPED).toInstant();
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a time. Write 2025-01-15 or 2025-01-15T13:30 (UTC).", e);
    }
  }

  /** Returns the day alone for a midnight, else the time to the minute. */
  public static String format(Instant time) {
    return time.equals(time.truncatedTo(ChronoUnit.DAYS)) ? day(time) : minute(time);
  }

  public static String day(Instant time) {
    return minute(time).substring(0, 10);
  }

  /** Returns the local day. The ends of {@link Window#ALWAYS} are the same days everywhere. */
  public static String day(Instant time, ZoneId zone) {
    return time.equals(Window.ALWAYS.from()) || time.equals(Window.ALWAYS.to())
        ? day(time)
        : LocalDate.ofInstant(time, zone).toString();
  }

  public static String minute(Instant time) {
    return MINUTE.format(time);
  }
}
