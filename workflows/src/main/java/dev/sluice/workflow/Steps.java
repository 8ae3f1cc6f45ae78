package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import io.temporal.activity.ActivityCancellationType;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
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

  /**
   * The worker counts a task's own retries and time-out, and a missed heartbeat shows that it has
   * died. These limits only lie beyond them.
   */
  static ActivityOptions options(Task task) {
    ActivityOptions usual = options(task.name());
    Task.Options own = task.settings();
    int attempts = task.control().waits() ? 0 : MAX_ATTEMPTS + requireNonNullElse(own.retries(), 0);
    return ActivityOptions.newBuilder(usual)
        .setStartToCloseTimeout(
            Duration.ofDays(365).plus(requireNonNullElse(own.timeout(), Duration.ZERO)))
        .setRetryOptions(usual.getRetryOptions().toBuilder().setMaximumAttempts(attempts).build())
        .build();
  }

  /** For an activity of another worker, which need not heartbeat. */
  static ActivityOptions elsewhere(Task task) {
    Task.Options own = task.settings();
    return ActivityOptions.newBuilder()
        .setSummary(task.name())
        .setTaskQueue(own.taskQueue())
        .setStartToCloseTimeout(requireNonNullElse(own.timeout(), Duration.ofHours(1)))
        .setCancellationType(ActivityCancellationType.WAIT_CANCELLATION_COMPLETED)
        .setRetryOptions(
            RetryOptions.newBuilder()
                .setInitialInterval(requireNonNullElse(own.retryDelay(), Duration.ofSeconds(1)))
                .setMaximumAttempts(1 + requireNonNullElse(own.retries(), 2))
                .build())
        .build();
  }

  /** For an activity that fails until its turn has come. Retries add nothing to a history. */
  static ActivityOptions patient(String summary) {
    return ActivityOptions.newBuilder()
        .setSummary(summary)
        .setStartToCloseTimeout(Duration.ofSeconds(20))
        .setCancellationType(ActivityCancellationType.WAIT_CANCELLATION_COMPLETED)
        .setRetryOptions(
            RetryOptions.newBuilder()
                .setInitialInterval(Duration.ofMillis(200))
                .setMaximumInterval(Duration.ofSeconds(3))
                .build())
        .build();
  }

  static ActionActivities actions(String summary) {
    return Workflow.newActivityStub(ActionActivities.class, options(summary));
  }

  static RunActivities run(String summary) {
    return Workflow.newActivityStub(RunActivities.class, options(summary));
  }

  /** Asks the planner, and fails the workflow with the planner's own message if it refuses. */
  static <T> T plan(Work work, Function<BackfillActivities, T> question) {
    try {
      return question.apply(
          Workflow.newActivityStub(BackfillActivities.class, options(work.pipeline())));
    } catch (ActivityFailure e) {
      throw Problem.headline(e);
    }
  }

  /**
   * A reset to the last workflow task replays the recorded failure under a new run id. Whoever
   * pressed Reset wants another attempt, not the same failure.
   *
   * @param recordedBy the run id that the last activity before this call ran under
   */
  static boolean wasResetSince(String recordedBy) {
    return !Workflow.sideEffect(String.class, () -> Workflow.getInfo().getRunId())
        .equals(recordedBy);
  }

  /** The same, for a workflow whose last step was not an activity. */
  static boolean wasReset() {
    return wasResetSince(run("").noteFailure());
  }

  static Instant now() {
    return Instant.ofEpochMilli(Workflow.currentTimeMillis());
  }

  /** Runs {@code step} to its end, even if the workflow is cancelled. */
  static <T> T regardless(Supplier<T> step) {
    List<T> result = new ArrayList<>();
    Workflow.newDetachedCancellationScope(() -> result.add(step.get())).run();
    return result.get(0);
  }
}
