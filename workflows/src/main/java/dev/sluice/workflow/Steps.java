package dev.sluice.workflow;

import io.temporal.activity.ActivityCancellationType;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The options that every activity is called with. */
final class Steps {
  /**
   * An activity gives up on an error by itself, after the attempts that the worker is set to make.
   * This limit is for crashes, which it cannot count.
   */
  private static final int MAX_ATTEMPTS = 30;

  private Steps() {}

  static ActivityOptions options(String summary) {
    return ActivityOptions.newBuilder()
        .setSummary(summary)
        .setStartToCloseTimeout(Duration.ofHours(12))
        .setHeartbeatTimeout(Duration.ofSeconds(15))
        .setCancellationType(ActivityCancellationType.WAIT_CANCELLATION_COMPLETED)
        .setRetryOptions(
            RetryOptions.newBuilder()
                .setMaximumInterval(Duration.ofSeconds(30))
                .setMaximumAttempts(MAX_ATTEMPTS)
                .build())
        .build();
  }

  static RunActivities run(String summary) {
    return Workflow.newActivityStub(RunActivities.class, options(summary));
  }

  /** Runs {@code step} to its end, even if the workflow is cancelled. */
  static <T> T regardless(Supplier<T> step) {
    List<T> result = new ArrayList<>();
    Workflow.newDetachedCancellationScope(() -> result.add(step.get())).run();
    return result.get(0);
  }
}
