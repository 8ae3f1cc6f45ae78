package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;

/** The moments at which one interval ends and the next begins. */
sealed interface Borders permits ClockBorders, CronBorders, EvenBorders, Moments {
  /** Returns the last border at or before a time. */
  Instant floor(Instant time);

  /** Returns the first border after a time. */
  Instant next(Instant time);

  /** Counts the intervals of a window whose ends are borders. */
  long count(Window whole);

  /** Returns ticks that come at every border, and as seldom besides as Temporal can express. */
  Ticks ticks();

  /** Tells whether whole intervals soon make up whole hours or days of the zone. */
  boolean meet(Grain grain, ZoneId zone);
}
