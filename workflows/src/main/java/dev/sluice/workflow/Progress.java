package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/**
 * How far a backfill has come, counted in runs.
 *
 * @param firstProblem the message of the first run that did not end as done
 */
public record Progress(
    int total, int done, int blocked, int failed, int running, @Nullable String firstProblem) {
  static final Progress NONE = new Progress(0, 0, 0, 0, 0, null);

  public Outcome outcome() {
    return failed > 0 ? Outcome.FAILED : blocked > 0 ? Outcome.BLOCKED : Outcome.DONE;
  }

  Progress expecting(int notStarted) {
    int all = done + blocked + failed + running + notStarted;
    return new Progress(all, done, blocked, failed, running, firstProblem);
  }

  Progress started() {
    return new Progress(total, done, blocked, failed, running + 1, firstProblem);
  }

  Progress ended(@Nullable Problem problem) {
    if (problem == null) {
      return new Progress(total, done + 1, blocked, failed, running - 1, firstProblem);
    }
    boolean wasBlocked = problem.outcome() == Outcome.BLOCKED;
    return new Progress(
        total,
        done,
        blocked + (wasBlocked ? 1 : 0),
        failed + (wasBlocked ? 0 : 1),
        running - 1,
        requireNonNullElse(firstProblem, problem.message()));
  }
}
