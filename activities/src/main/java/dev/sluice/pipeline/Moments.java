package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;

/**
 * The intervals of a job: every millisecond is one, and a run has that in which it was asked for.
 */
record Moments() implements Borders {
  @Override
  public Instant floor(Instant time) {
    return Window.moment(time).from();
  }

  @Override
  public Instant next(Instant time) {
    return Window.moment(time).to();
  }

  @Override
  public long count(Window whole) {
    return Duration.between(whole.from(), whole.to()).toMillis();
  }

  /** A job is scheduled only if it says when, so these never come into effect. */
  @Override
  public Ticks ticks() {
    return Ticks.every(Duration.ofDays(1), Instant.EPOCH);
  }

  @Override
  public boolean meet(Grain grain, ZoneId zone) {
    return true;
  }
}
