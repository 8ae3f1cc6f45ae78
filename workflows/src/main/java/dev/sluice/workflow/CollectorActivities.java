package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;
import java.time.Duration;
import java.time.Instant;

/** What the collector of a stream asks of a worker. */
@ActivityInterface
public interface CollectorActivities {
  /**
   * The next round of runs.
   *
   * @param work for the intervals in which batches have landed
   * @param cadence the time from the start of this round to the start of the next
   * @param alerts whether any alert awaits sending
   */
  record Round(Work work, BackfillActivities.Page page, Duration cadence, boolean alerts) {}

  /** Lands the stream in raw until it is cancelled. */
  void collect(Work work);

  /** Also raises an alert if the stream has been silent too long, counted from {@code since}. */
  Round planRound(Work work, Instant since);
}
