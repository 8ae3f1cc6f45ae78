package dev.sluice.format;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.workflow.Window;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The ways in which a date or a time that a person wrote can be read. Without an offset it is UTC.
 */
final class WrittenTimes {
  static final int LONGEST = 80;

  /** The years that every warehouse has. */
  static final Window CALENDAR =
      new Window(Window.ALWAYS.from(), Instant.parse("+10000-01-01T00:00:00Z"));

  private static final Pattern CLOCK =
      Pattern.compile(
          "(?i)(.*?)(?:T|,? +)(\\d{1,2}):(\\d{2})(?::(\\d{2})(?:[.,](\\d{1,9}))?)?["
              + " \u202f]*([ap]m)? *(?:Z|UTC|GMT)?([+-]\\d{2}(?::?\\d{2})?)?");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("(\\d{4})(?:([-/.])(\\d{1,2})\\2(\\d{1,2})|(\\d{2})(\\d{2}))");
  private static final Pattern YEAR_LAST =
      Pattern.compile("(\\d{1,2})([-/.]) ?(\\d{1,2})\\2 ?(\\d{4}|\\d{2})");
  private static final Pattern THREE_PAIRS =
      Pattern.compile("\\d\\d-(0[1-9]|1[0-2])-\\d\\d(?!\\d)");
  private static final String WEEKDAY = "(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?";
  private static final String DAY = "(?<day>\\d{1,2})(?:st|nd|rd|th|\\.)?";
  private static final String MONTH = "(?<month>[a-z]{3,9})\\.?";
  private static final String YEAR = "[-, ]+(?<year>\\d{4}|\\d{2})";
  private static final List<Pattern> NAMED =
      List.of(
          Pattern.compile(WEEKDAY + DAY + "[- ]+" + MONTH + YEAR),
          Pattern.compile(WEEKDAY + MONTH + "[- ]+" + DAY + YEAR));

  /** As in POSIX, 69 is 1969 and 68 is 2068. */
  private static final int FIRST_SHORT_YEAR = 69;

  private WrittenTimes() {}

  static boolean mayHaveShortYearFirst(String text) {
    return THREE_PAIRS.matcher(text).lookingAt();
  }

  /** Returns its value under each order that allows it. */
  static Map<Conventions.DateOrder, OffsetDateTime> readings(String text) {
    Map<Conventions.DateOrder, OffsetDateTime> readings =
        new EnumMap<>(Conventions.DateOrder.class);
    if (text.length() > LONGEST) {
      return readings;
    }
    Matcher clock = CLOCK.matcher(text);
    boolean timed = clock.matches();
    for (Conventions.DateOrder order : Conventions.DateOrder.values()) {
      try {
        date(timed ? clock.group(1) : text, order)
            .map(day -> timed ? at(day, clock) : day.atStartOfDay().atOffset(ZoneOffset.UTC))
            .filter(time -> CALENDAR.contains(time.toInstant()))
            .ifPresent(time -> readings.put(order, time));
      } catch (DateTimeException e) {
        readings.remove(order); // There is no such day in this order.
      }
    }
    return readings;
  }

  /** Returns a time with no date and no offset, as ISO 8601. */
  static Optional<String> timeOfDay(String text) {
    Matcher clock = CLOCK.matcher(" " + Words.clip(text, LONGEST));
    try {
      return clock.matches() && clock.group(1).isEmpty() && clock.group(7) == null
          ? Optional.of(
              DateTimeFormatter.ISO_LOCAL_TIME.format(
                  at(LocalDate.EPOCH, clock).truncatedTo(ChronoUnit.MICROS)))
          : Optional.empty();
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  /** A date may come with a time of midnight, as spreadsheets write it. */
  static Optional<Object> as(Column.Type type, OffsetDateTime time) {
    if (type == Column.Type.TIMESTAMP) {
      return Optional.of(time.toInstant().truncatedTo(ChronoUnit.MICROS));
    }
    return time.toLocalTime().equals(LocalTime.MIDNIGHT)
        ? Optional.of(time.toLocalDate())
        : Optional.empty();
  }

  private static Optional<LocalDate> date(String text, Conventions.DateOrder order) {
    Matcher parts = YEAR_FIRST.matcher(text);
    if (parts.matches()) {
      int month = parts.group(2) == null ? 5 : 3;
      return Optional.of(
          LocalDate.of(
              number(parts.group(1)), number(parts.group(month)), number(parts.group(month + 1))));
    }
    if (parts.usePattern(YEAR_LAST).matches()) {
      boolean dayFirst =
          order == Conventions.DateOrder.DAY_FIRST
              || parts.group(2).equals("."); // Nobody writes month.day.year.
      return Optional.of(
          LocalDate.of(
              year(parts.group(4)),
              number(parts.group(dayFirst ? 3 : 1)),
              number(parts.group(dayFirst ? 1 : 3))));
    }
    return NAMED.stream()
        .map(form -> form.matcher(text))
        .filter(Matcher::matches)
        .findFirst()
        .flatMap(
            named ->
                Stream.of(Month.values())
                    .filter(
                        month ->
                            month.name().startsWith(named.group("month").toUpperCase(Locale.ROOT)))
                    .findFirst()
                    .map(
                        month ->
                            LocalDate.of(
                                year(named.group("year")), month, number(named.group("day")))));
  }

  private static OffsetDateTime at(LocalDate day, Matcher clock) {
    int hour = number(clock.group(2));
    if (clock.group(6) != null) {
      hour = hour % 12 + (clock.group(6).equalsIgnoreCase("pm") ? 12 : 0);
    }
    int nanos = number((requireNonNullElse(clock.group(5), "") + "000000000").substring(0, 9));
    return day.atTime(
            hour, number(clock.group(3)), number(requireNonNullElse(clock.group(4), "0")), nanos)
        .atOffset(ZoneOffset.of(requireNonNullElse(clock.group(7), "Z")));
  }

  private static int year(String digits) {
    int year = number(digits);
    return digits.length() == 4 ? year : year + (year >= FIRST_SHORT_YEAR ? 1900 : 2000);
  }

  private static int number(String digits) {
    return Integer.parseInt(digits);
  }
}
