package dev.sluice.pipeline;

import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;

/** Borders that are the same time apart, whatever the clocks do. */
record EvenBorders(Instant origin, Duration length) implements Borders {
  @Override
  public Instant floor(Instant time) {
    long seconds = length.toSeconds();
    return origin.plusSeconds(
        Math.floorDiv(time.getEpochSecond() - origin.getEpochSecond(), seconds) * seconds);
  }

  @Override
  public Instant next(Instant time) {
    return floor(time).plus(length);
  }

  @Override
  public long count(Window whole) {
    return (whole.to().getEpochSecond() - whole.from().getEpochSecond()) / length.toSeconds();
  }

  @Override
  public Ticks ticks() {
    return Ticks.every(length, origin);
  }

  @Override
  public boolean meet(Grain grain, ZoneId zone) {
    long day = Duration.ofDays(1).toSeconds();
    long unit = grain == Grain.HOUR ? Duration.ofHours(1).toSeconds() : day;
    return (grain == Grain.HOUR || Times.isUtc(zone))
        && (day % length.toSeconds() == 0 || length.toSeconds() % unit == 0)
        && grain.at(origin, zone).from().equals(origin);
  }
}
