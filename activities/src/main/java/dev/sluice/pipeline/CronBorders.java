package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;

/** Borders at the ticks of a cron expression. */
record CronBorders(String text, Cron cron, ZoneId zone) implements Borders {
  @Override
  public Instant floor(Instant time) {
    return cron.lastAtOrBefore(time, zone);
  }

  @Override
  public Instant next(Instant time) {
    return cron.firstAfter(time, zone);
  }

  @Override
  public long count(Window whole) {
    return cron.count(whole, zone);
  }

  @Override
  public Ticks ticks() {
    return Ticks.at(text);
  }

  @Override
  public boolean meet(Grain grain, ZoneId local) {
    return cron.minutes().contains(0) && (grain == Grain.HOUR || cron.hours().contains(0));
  }
}
