package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.failure.TemporalFailure;
import io.temporal.failure.TerminatedFailure;
import io.temporal.failure.TimeoutFailure;
import org.jspecify.annotations.Nullable;

/** Why a task stopped, in words for the person who must mend it. */
public record Problem(String task, Outcome outcome, String message) {
  /** The failure type of a gate that blocked. */
  public static final String BLOCKED = "GateBlocked";

  /** The failure type of input or configuration that no retry can mend. */
  public static final String INVALID = "InvalidInput";

  /** The failure type of a step that must wait for another run. */
  public static final String BUSY = "Busy";

  /** The failure type of everything else. */
  public static final String FAILED = "Failed";

  /** Temporal cuts a stored failure at 4 KiB. */
  public static final int LONGEST_MESSAGE = 3000;

  static Problem of(String task, TemporalFailure failure) {
    return causedBy(task, failure instanceof CanceledFailure ? failure : failure.getCause());
  }

  /** Another worker's message does not say which task it is about. */
  static Problem elsewhere(Task task, TemporalFailure failure) {
    Problem problem = of(task.name(), failure);
    return failure.getCause() instanceof ApplicationFailure
        ? new Problem(
            task.name(),
            Outcome.FAILED,
            "Task %s failed on queue %s: %s"
                .formatted(task.name(), task.settings().taskQueue(), problem.message))
        : problem;
  }

  /** Another worker's message can have any length. */
  Problem shortened() {
    return message.length() <= LONGEST_MESSAGE
        ? this
        : new Problem(task, outcome, message.substring(0, LONGEST_MESSAGE - 1) + "…");
  }

  /** Reads the cause of a failed activity or workflow. */
  public static Problem causedBy(String task, @Nullable Throwable cause) {
    if (cause instanceof CanceledFailure) {
      return new Problem(task, Outcome.CANCELLED, "The run was cancelled.");
    }
    if (cause instanceof ApplicationFailure application) {
      Outcome outcome = BLOCKED.equals(application.getType()) ? Outcome.BLOCKED : Outcome.FAILED;
      return new Problem(task, outcome, application.getOriginalMessage());
    }
    String why =
        cause instanceof TimeoutFailure
            ? "it timed out on every attempt. Check that a worker is running and has enough memory."
            : cause instanceof TerminatedFailure ? "it was terminated." : String.valueOf(cause);
    return new Problem(task, Outcome.FAILED, "Cannot finish " + task + ": " + why);
  }

  /** Returns a final failure that shows as its message alone, with no stack trace beneath. */
  public static ApplicationFailure failure(String type, String message, Object... details) {
    ApplicationFailure failure = ApplicationFailure.newNonRetryableFailure(message, type, details);
    failure.setStackTrace(new StackTraceElement[0]);
    return failure;
  }

  static ApplicationFailure failure(Outcome outcome, String message, Object... details) {
    return failure(outcome == Outcome.BLOCKED ? BLOCKED : FAILED, message, details);
  }

  /** Lifts an activity's own failure to the headline, in place of "Activity task failed". */
  static RuntimeException headline(ActivityFailure failure) {
    if (failure.getCause() instanceof ApplicationFailure cause) {
      return failure(cause.getType(), cause.getOriginalMessage());
    }
    return failure.getCause() instanceof CanceledFailure cancelled ? cancelled : failure;
  }
}
