package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What backfills and ticks ask of the ledger. */
@ActivityInterface
public interface BackfillActivities {
  /**
   * The next runs to start.
   *
   * @param rest the time that is still to be planned, if any of it needs running
   * @param remaining how many runs that time needs
   * @param indexed whether the namespace has the {@link Attributes}
   * @param sequential whether each run must end before the next starts
   * @param rebuilds whether to ask for {@link #planRebuild} after the last run. It is false in the
   *     histories of releases that had no such step.
   */
  record Page(
      List<Window> windows,
      @Nullable Window rest,
      int remaining,
      boolean indexed,
      boolean sequential,
      boolean rebuilds) {
    public Page(
        List<Window> windows,
        @Nullable Window rest,
        int remaining,
        boolean indexed,
        boolean sequential) {
      this(windows, rest, remaining, indexed, sequential, false);
    }
  }

  /**
   * What a tick of a schedule is to do.
   *
   * @param window the tick's own intervals
   * @param startAt its due time plus the schedule's delay
   * @param waitUntil when it leaves a late file to the ticks that follow
   * @param catchUp the backfill for what earlier ticks left behind, if they left anything
   * @param latest whether no later tick is due yet
   * @param hasManyIntervals whether its window is left to a backfill. Like {@code latest}, it is
   *     false in the histories of releases that did not say.
   */
  record TickPlan(
      Window window,
      Instant startAt,
      Instant waitUntil,
      Duration poll,
      @Nullable Instant deadline,
      @Nullable BackfillRequest catchUp,
      boolean indexed,
      boolean latest,
      boolean hasManyIntervals) {
    public TickPlan(
        Window window,
        Instant startAt,
        Instant waitUntil,
        Duration poll,
        @Nullable Instant deadline,
        @Nullable BackfillRequest catchUp,
        boolean indexed) {
      this(window, startAt, waitUntil, poll, deadline, catchUp, indexed, false, false);
    }
  }

  /** Plans at most {@code limit} runs, or fails with {@link Problem#INVALID}. */
  Page planBackfill(BackfillRequest request, int limit);

  /** {@code since} is where catching up starts, if the input gives it. */
  TickPlan planTick(Work work, Instant time, @Nullable Instant since);

  /**
   * Plans the next run that brings tables into line with what a batch has loaded: those that read
   * more than their own window, first in its pipeline and then in the pipelines that depend on it.
   *
   * @param rebuilt the pipelines that have had such a run in this batch
   * @return null if there is nothing more to rebuild
   */
  default @Nullable RunRequest planRebuild(
      BackfillRequest request, Batch batch, List<String> rebuilt) {
    return null;
  }
}
