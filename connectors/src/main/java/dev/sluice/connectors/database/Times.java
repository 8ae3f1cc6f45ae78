package dev.sluice.connectors.database;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.zone.ZoneOffsetTransition;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads times that have no zone. As everywhere in Sluice, a repeated time means its first pass, and
 * a skipped one the moment of the change.
 */
record Times(ZoneId zone) {
  static final Times UTC = new Times(ZoneOffset.UTC);

  private static final DateTimeFormatter SQL =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSSSSS", Locale.ROOT);
  private static final long FIRST_SECOND = Instant.parse("0001-01-01T00:00:00Z").getEpochSecond();
  private static final long LAST_SECOND = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();
  private static final String OUTSIDE = "lies outside the years 1 to 9999";
  private static final Pattern WRITTEN =
      Pattern.compile(
          "(\\d{4})-(\\d\\d)-(\\d\\d)(?:[ T](\\d\\d):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{1,9}))?)?"
              + " ?(?:(Z|UTC)|([+-]\\d\\d(?::?\\d\\d)?))?)?");

  Instant instant(LocalDateTime local) {
    if (zone instanceof ZoneOffset offset) {
      return local.toInstant(offset);
    }
    ZoneOffsetTransition change = zone.getRules().getTransition(local);
    return change != null && change.isGap() ? change.getInstant() : local.atZone(zone).toInstant();
  }

  /**
   * Returns the first local time that is read as the moment or later. With these as bounds, each
   * local time lies in just one interval, whatever the clocks do.
   */
  LocalDateTime firstTimeFrom(Instant moment) {
    ZoneOffsetTransition change = zone.getRules().previousTransition(moment.plusNanos(1));
    LocalDateTime local = LocalDateTime.ofInstant(moment, zone);
    return change != null
            && (moment.equals(change.getInstant()) || local.isBefore(change.getDateTimeBefore()))
        ? change.getDateTimeBefore()
        : local;
  }

  /** Returns the first date that begins at the moment or later. */
  LocalDate firstDateFrom(Instant moment) {
    return firstTimeFrom(moment).minusNanos(1).toLocalDate().plusDays(1);
  }

  /** Reads a date, with or without a time and an offset. */
  Instant parse(String text) throws Unfit {
    Matcher parts = WRITTEN.matcher(text);
    if (!parts.matches()) {
      throw new Unfit(text, "is no time of the form 2025-01-15 08:30:00");
    }
    try {
      LocalDateTime local =
          LocalDateTime.of(
              number(parts, 1),
              number(parts, 2),
              number(parts, 3),
              number(parts, 4),
              number(parts, 5),
              number(parts, 6),
              parts.group(7) == null
                  ? 0
                  : Integer.parseInt((parts.group(7) + "00000000").substring(0, 9)));
      return checked(
          parts.group(9) != null
              ? local.toInstant(ZoneOffset.of(parts.group(9)))
              : parts.group(8) != null ? local.toInstant(ZoneOffset.UTC) : instant(local));
    } catch (DateTimeException e) {
      throw new Unfit(text, "is not in the calendar");
    }
  }

  private static int number(Matcher parts, int group) {
    return parts.group(group) == null ? 0 : Integer.parseInt(parts.group(group));
  }

  /** Reads a date, which may be followed by midnight. */
  static LocalDate parseDate(String text) throws Unfit {
    if (!text.matches("\\d{4}-\\d\\d-\\d\\d(?:[ T][0:.]+)?")) {
      throw new Unfit(text, "is no date of the form 2025-01-15");
    }
    return LocalDate.ofInstant(UTC.parse(text), ZoneOffset.UTC);
  }

  static LocalTime parseTime(String text) throws Unfit {
    try {
      return LocalTime.parse(text);
    } catch (DateTimeException e) {
      throw new Unfit(text, "is no time of day");
    }
  }

  static Instant checked(Instant moment) throws Unfit {
    if (moment.getEpochSecond() < FIRST_SECOND || moment.getEpochSecond() > LAST_SECOND) {
      throw new Unfit(moment.toString(), OUTSIDE);
    }
    return moment;
  }

  static LocalDate checked(LocalDate date) throws Unfit {
    if (date.getYear() < 1 || date.getYear() > 9999) {
      throw new Unfit(date.toString(), OUTSIDE);
    }
    return date;
  }

  /** Writes a date or a time as SQL does, at a fixed length, and a moment in UTC. */
  static String text(Object time) {
    return time instanceof Instant moment
        ? SQL.format(moment.atOffset(ZoneOffset.UTC))
        : time instanceof OffsetDateTime moment
            ? text(moment.toInstant())
            : time instanceof LocalDateTime local
                ? SQL.format(local)
                : time instanceof LocalTime ofDay
                    ? DateTimeFormatter.ISO_LOCAL_TIME.format(ofDay)
                    : time.toString();
  }
}
