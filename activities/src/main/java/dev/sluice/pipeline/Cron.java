package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A cron expression, as the values that each field allows.
 *
 * @param weekdays 0 is Sunday
 */
public record Cron(
    List<Integer> minutes,
    List<Integer> hours,
    List<Integer> days,
    List<Integer> months,
    List<Integer> weekdays) {

  private static final Map<String, String> NICKNAMES =
      Map.of(
          "@hourly", "0 * * * *",
          "@daily", "0 0 * * *",
          "@midnight", "0 0 * * *",
          "@weekly", "0 0 * * 0",
          "@monthly", "0 0 1 * *",
          "@yearly", "0 0 1 1 *",
          "@annually", "0 0 1 1 *");

  /** Returns the form to give Temporal: each field is {@code *} or a list of numbers. */
  public static String expand(String text) {
    Cron cron = parse(text);
    return Stream.of(
            CronField.MINUTE.write(cron.minutes),
            CronField.HOUR.write(cron.hours),
            CronField.DAY.write(cron.days),
            CronField.MONTH.write(cron.months),
            CronField.WEEKDAY.write(cron.weekdays))
        .collect(joining(" "));
  }

  /**
   * Returns the five fields that a nickname such as {@code @daily} stands for, and any other text
   * as it is.
   */
  static String withoutNickname(String text) {
    return NICKNAMES.getOrDefault(text.strip().toLowerCase(Locale.ROOT), text);
  }

  static Cron parse(String text) {
    String[] fields = withoutNickname(text).strip().toLowerCase(Locale.ROOT).split("\\s+", -1);
    String refusal = "'" + text + "' is not a cron expression. ";
    if (fields.length != 5) {
      throw SluiceException.invalid(refusal + "Write five fields, such as \"0 6 * * *\".");
    }
    Cron cron;
    try {
      cron =
          new Cron(
              CronField.MINUTE.read(fields[0]),
              CronField.HOUR.read(fields[1]),
              CronField.DAY.read(fields[2]),
              CronField.MONTH.read(fields[3]),
              CronField.WEEKDAY.read(fields[4]));
    } catch (IllegalArgumentException e) {
      throw SluiceException.invalid(refusal + e.getMessage()).causedBy(e);
    }
    if (!fields[2].equals("*") && !fields[4].equals("*")) {
      throw SluiceException.invalid(
          "In '"
              + text
              + "', give a day of the month or a day of the week, not both: Temporal and cron"
              + " disagree on what both mean.");
    }
    if (cron.months.stream().allMatch(month -> Month.of(month).maxLength() < cron.days.get(0))) {
      throw SluiceException.invalid("'" + text + "' names a time that never comes.");
    }
    return cron;
  }

  Instant lastAtOrBefore(Instant time, ZoneId zone) {
    return search(
        time.atZone(zone).toLocalDate(),
        -1,
        day -> timesOn(day, zone).filter(due -> !due.isAfter(time)).max(Comparator.naturalOrder()));
  }

  Instant firstAfter(Instant time, ZoneId zone) {
    return search(
        time.atZone(zone).toLocalDate(),
        1,
        day -> timesOn(day, zone).filter(time::isBefore).min(Comparator.naturalOrder()));
  }

  /** Counts the ticks in a window. */
  long count(Window window, ZoneId zone) {
    return LocalDate.ofInstant(window.from(), zone)
        .minusDays(1)
        .datesUntil(LocalDate.ofInstant(window.to(), zone).plusDays(2))
        .mapToLong(day -> timesOn(day, zone).filter(window::contains).count())
        .sum();
  }

  /** This ends, since {@link #parse} refuses a day that never comes. */
  private static Instant search(
      LocalDate first, int step, Function<LocalDate, Optional<Instant>> find) {
    for (LocalDate day = first; ; day = day.plusDays(step)) {
      Optional<Instant> found = find.apply(day);
      if (found.isPresent()) {
        return found.get();
      }
    }
  }

  private Stream<Instant> timesOn(LocalDate day, ZoneId zone) {
    if (!months.contains(day.getMonthValue())
        || !days.contains(day.getDayOfMonth())
        || !weekdays.contains(day.getDayOfWeek().getValue() % 7)) {
      return Stream.empty();
    }
    return hours.stream()
        .flatMap(hour -> minutes.stream().map(minute -> day.atTime(hour, minute)))
        .flatMap(time -> instants(time, zone));
  }

  /**
   * Follows Temporal when the clocks change, since the intervals of a tick that it does not start
   * are left to catching up. A time that is skipped does not come. One that is repeated comes twice
   * west of Greenwich, and otherwise once: on the second pass, unless it follows straight on a tick
   * of the hour before. There Temporal also drops or moves further ticks of that hour and the next,
   * which is not copied.
   */
  private Stream<Instant> instants(LocalDateTime time, ZoneId zone) {
    List<ZoneOffset> offsets = zone.getRules().getValidOffsets(time);
    if (offsets.size() < 2 || offsets.get(1).getTotalSeconds() < 0) {
      return offsets.stream().map(time::toInstant);
    }
    boolean follows = hours.contains(time.getHour() - 1) && time.getMinute() == minutes.get(0);
    return Stream.of(time.toInstant(offsets.get(follows ? 0 : 1)));
  }
}
