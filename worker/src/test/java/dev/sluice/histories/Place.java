package dev.sluice.histories;

import static java.time.temporal.ChronoUnit.DAYS;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;

/**
 * A pipeline's time zone, with the arithmetic that the oracle needs. It uses none of the engine's.
 *
 * @param start the first day. Where the clocks change, they do so on the second.
 */
record Place(ZoneId zone, LocalDate start) {
  static final Place UTC = of("UTC", "2025-01-01");

  /** Days of 23 and 25 hours on both sides of Greenwich, half hours, and a skipped midnight. */
  static final List<Place> LOCAL =
      List.of(
          of("Europe/Berlin", "2024-10-26"),
          of("America/St_Johns", "2024-03-09"),
          of("Australia/Adelaide", "2024-10-05"),
          of("America/Los_Angeles", "2024-11-02"),
          of("America/Santiago", "2024-09-07"));

  private static Place of(String zone, String start) {
    return new Place(ZoneId.of(zone), LocalDate.parse(start));
  }

  boolean isLocal() {
    return !equals(UTC);
  }

  Instant first() {
    return start.atStartOfDay(zone).toInstant();
  }

  LocalDate date(Instant time) {
    return LocalDate.ofInstant(time, zone);
  }

  Instant floor(Instant time, ChronoUnit unit) {
    return unit == DAYS
        ? date(time).atStartOfDay(zone).toInstant()
        : time.atZone(zone).truncatedTo(unit).toInstant();
  }

  /** A step of days keeps the time since midnight, as far as the day that it reaches lasts. */
  Instant plus(Instant time, long count, ChronoUnit unit) {
    if (unit != DAYS) {
      return time.plus(count, unit);
    }
    LocalDate day = date(time).plusDays(count);
    Instant moved =
        day.atStartOfDay(zone).toInstant().plus(Duration.between(floor(time, DAYS), time));
    Instant end = day.plusDays(1).atStartOfDay(zone).toInstant();
    return moved.isBefore(end) ? moved : end;
  }
}
