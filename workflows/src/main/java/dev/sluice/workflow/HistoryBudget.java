package dev.sluice.workflow;

import io.temporal.workflow.Promise;
import io.temporal.workflow.TimerOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Says when a run is to start no more tasks, so that it can continue as new once none is in
 * progress. A long task would then hold up all others, so the run waits only briefly for that, and
 * otherwise goes on. Close to Temporal's limits of 51,200 events and 50 MiB, it waits as long as it
 * takes.
 */
final class HistoryBudget {
  private static final long EVENTS_PER_EXECUTION = 4000;
  private static final long MOST_EVENTS = 32_000;

  /** This many bytes count as one event. */
  private static final long BYTES_PER_EVENT = 1000;

  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private long limit = used() + EVENTS_PER_EXECUTION;
  private @Nullable Promise<Void> patience;

  boolean isSpent() {
    if (hasRunOutOfPatience()) {
      patience = null;
      limit = Math.min(used() + EVENTS_PER_EXECUTION, MOST_EVENTS);
    }
    return used() >= limit;
  }

  /** To be called when the budget is spent, and tasks are still in progress. */
  void startWaiting() {
    if (patience == null && used() < MOST_EVENTS) {
      patience =
          Workflow.newTimer(
              PATIENCE, TimerOptions.newBuilder().setSummary("before continuing as new").build());
    }
  }

  boolean hasRunOutOfPatience() {
    return patience != null && patience.isCompleted();
  }

  private static long used() {
    return Math.max(
        Workflow.getInfo().getHistoryLength(),
        Workflow.getInfo().getHistorySize() / BYTES_PER_EVENT);
  }
}
