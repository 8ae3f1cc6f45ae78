package dev.sluice.workflow;

import org.jspecify.annotations.Nullable;

/**
 * How far a backfill has come, counted in runs.
 *
 * @param waiting those of the done runs that left an interval waiting for the source
 * @param firstProblem the message of the first run that did not end as done
 */
public record Progress(
    int total,
    int done,
    int blocked,
    int failed,
    int running,
    int waiting,
    int parallel,
    boolean paused,
    @Nullable String firstProblem) {
  public static final Progress NONE = new Progress(0, 0, 0, 0, 0, 0, 0, false, null);

  public Outcome outcome() {
    return failed > 0 ? Outcome.FAILED : blocked > 0 ? Outcome.BLOCKED : Outcome.DONE;
  }

  /** Fails the workflow, with this as details, if any run did not end as done. */
  Progress requireDone() {
    if (outcome() != Outcome.DONE) {
      String counts =
          total == 1
              ? ""
              : "Of %d runs, %d failed and %d were blocked. The first: "
                  .formatted(total, failed, blocked);
      throw Problem.failure(outcome(), counts + firstProblem, this);
    }
    return this;
  }
}
