package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.util.stream.IntStream;

/**
 * Borders where a zone's clocks and calendar show every {@code amount} of a unit since {@code
 * origin}. One that the clocks skip lies at the moment of the change. One that they repeat comes
 * twice for intervals of up to an hour, and else on its first pass.
 *
 * @param unit minutes that divide a day, days or months
 */
record ClockBorders(LocalDate origin, long amount, ChronoUnit unit, ZoneId zone)
    implements Borders {
  @Override
  public Instant floor(Instant time) {
    if (!repeats()) {
      return border(lastBegun(time));
    }
    Instant border = shown(index(time)).toInstant(zone.getRules().getOffset(time));
    ZoneOffsetTransition change = zone.getRules().previousTransition(time.plusNanos(1));
    if (change == null || !change.getInstant().isAfter(border)) {
      return border;
    }
    return isBorder(change) ? change.getInstant() : floor(change.getInstant().minusNanos(1));
  }

  @Override
  public Instant next(Instant time) {
    if (!repeats()) {
      return border(lastBegun(time) + 1);
    }
    Instant border = shown(index(time) + 1).toInstant(zone.getRules().getOffset(time));
    ZoneOffsetTransition change = zone.getRules().nextTransition(time);
    if (change == null || change.getInstant().isAfter(border)) {
      return border;
    }
    return isBorder(change) ? change.getInstant() : next(change.getInstant());
  }

  /** Between two changes of the clocks, this is a subtraction. */
  @Override
  public long count(Window whole) {
    long count = 0;
    for (Instant from = whole.from(); from.isBefore(whole.to()); ) {
      ZoneOffsetTransition change = zone.getRules().nextTransition(from);
      Instant steady =
          change == null || change.getInstant().isAfter(whole.to())
              ? whole.to()
              : floor(change.getInstant().minusNanos(1));
      count += steady.isAfter(from) ? index(steady) - index(from) : 1;
      from = steady.isAfter(from) ? steady : next(from);
    }
    return count;
  }

  @Override
  public Ticks ticks() {
    if (unit == ChronoUnit.MINUTES && (repeats() || amount % 60 != 0)) {
      // Temporal's cron drops ticks in a repeated hour.
      long minutes = BigInteger.valueOf(amount).gcd(BigInteger.valueOf(60)).longValue();
      return Ticks.every(Duration.ofMinutes(minutes), Grain.HOUR.at(Instant.EPOCH, zone).from());
    }
    String days =
        switch (unit) {
          case MONTHS -> "1 " + months() + " *";
          case DAYS -> amount % 7 == 0 ? "* * " + origin.getDayOfWeek().getValue() % 7 : "* * *";
          default -> "* * *";
        };
    return Ticks.at("0 " + hours() + " " + days);
  }

  @Override
  public boolean meet(Grain grain, ZoneId local) {
    return true;
  }

  /** Temporal starts no tick at a time that is skipped, so the hour after it has one too. */
  private String hours() {
    long step = unit == ChronoUnit.MINUTES ? amount / 60 : 24;
    IntStream afterGaps =
        zone.getRules().getTransitionRules().stream()
            .map(rule -> rule.createTransition(origin.getYear()))
            .filter(change -> change.isGap() && change.getDateTimeBefore().getMinute() == 0)
            .mapToInt(change -> change.getDateTimeBefore().getHour())
            .filter(hour -> hour % step == 0)
            .map(hour -> (hour + 1) % 24);
    return list(
        IntStream.concat(IntStream.range(0, 24).filter(hour -> hour % step == 0), afterGaps));
  }

  private String months() {
    int step = BigInteger.valueOf(amount).gcd(BigInteger.valueOf(12)).intValue();
    return step == 1
        ? "*"
        : list(
            IntStream.rangeClosed(1, 12)
                .filter(month -> (month - origin.getMonthValue()) % step == 0));
  }

  private static String list(IntStream values) {
    return values.distinct().sorted().mapToObj(String::valueOf).collect(joining(","));
  }

  private boolean repeats() {
    return unit == ChronoUnit.MINUTES && amount <= 60;
  }

  private boolean isBorder(ZoneOffsetTransition change) {
    LocalDateTime last = shown(index(change.getInstant()));
    return last.equals(change.getDateTimeAfter())
        || (change.isGap() && !last.isBefore(change.getDateTimeBefore()));
  }

  /** After the clocks have gone back, they can show a time before the last border. */
  private long lastBegun(Instant time) {
    long index = index(time);
    while (!border(index + 1).isAfter(time)) {
      index++;
    }
    return index;
  }

  /** Numbers the last border at or before what the clocks show at a time. */
  private long index(Instant time) {
    LocalDateTime local = LocalDateTime.ofInstant(time, zone);
    long units =
        switch (unit) {
          case MONTHS -> unit.between(origin, local.toLocalDate().withDayOfMonth(1));
          case DAYS -> unit.between(origin, local.toLocalDate());
          default -> unit.between(origin.atStartOfDay(), local.truncatedTo(unit));
        };
    return Math.floorDiv(units, amount);
  }

  private LocalDateTime shown(long index) {
    return origin.atStartOfDay().plus(index * amount, unit);
  }

  private Instant border(long index) {
    return Times.first(shown(index), zone);
  }
}
