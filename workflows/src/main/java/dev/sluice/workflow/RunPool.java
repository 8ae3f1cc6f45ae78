package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import io.temporal.common.Priority;
import io.temporal.failure.TemporalFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.ChildWorkflowCancellationType;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps a sliding window of child runs going, and counts how they end. */
final class RunPool {
  private static final int LIVE_PRIORITY = 1;
  private static final int BACKFILL_PRIORITY = 4;

  private int total;
  private int done;
  private int blocked;
  private int failed;
  private int running;
  private int waiting;
  private int parallel;
  private boolean paused;
  private @Nullable String firstProblem;

  RunPool(Progress from) {
    total = from.total();
    done = from.done();
    blocked = from.blocked();
    failed = from.failed();
    waiting = from.waiting();
    parallel = from.parallel();
    paused = from.paused();
    firstProblem = from.firstProblem();
  }

  Progress progress() {
    return new Progress(
        total, done, blocked, failed, running, waiting, parallel, paused, firstProblem);
  }

  void setParallel(int runs) {
    parallel = runs;
  }

  void setPaused(boolean value) {
    paused = value;
  }

  /** Returns when all of the page's runs have ended. So does a cancellation, once they have. */
  void run(BackfillActivities.Page page, Work work, Batch batch) {
    total = done + blocked + failed + page.windows().size() + page.remaining();
    try {
      for (Window window : page.windows()) {
        Workflow.await(() -> !paused && running < (page.sequential() ? 1 : parallel));
        CancellationScope.throwCanceled();
        start(new RunRequest(work, window, batch));
      }
    } finally {
      // A later execution could not await these children, and a cancelled one must let them end.
      Workflow.newDetachedCancellationScope(() -> Workflow.await(() -> running == 0)).run();
    }
    CancellationScope.throwCanceled();
  }

  /**
   * Rebuilds what reads beyond its own window. That is done once, after the last run, since each
   * run would make it stale again. Another pipeline's run is awaited, but is not counted.
   */
  void rebuild(BackfillRequest request, Batch batch) {
    List<String> rebuilt = new ArrayList<>();
    while (true) {
      RunRequest next =
          Steps.plan(request.work(), planner -> planner.planRebuild(request, batch, rebuilt));
      if (next == null) {
        return;
      }
      rebuilt.add(next.work().pipeline());
      RunPool pool =
          next.work().pipeline().equals(request.work().pipeline())
              ? this
              : new RunPool(Progress.NONE);
      pool.run(
          new BackfillActivities.Page(List.of(next.window()), null, 0, false, true),
          next.work(),
          next.batch());
    }
  }

  private void start(RunRequest request) {
    String label = request.window().label();
    // The suffix lets backfills overlap: each has a workflow of its own for a window.
    String suffix = Workflow.randomUUID().toString().substring(0, 6);
    RunWorkflow child =
        Workflow.newChildWorkflowStub(
            RunWorkflow.class,
            ChildWorkflowOptions.newBuilder()
                .setWorkflowId(request.work().pipeline() + "/" + label + "/" + suffix)
                .setStaticSummary(request.work().pipeline() + " " + label)
                .setPriority(
                    Priority.newBuilder()
                        .setPriorityKey(request.batch().live() ? LIVE_PRIORITY : BACKFILL_PRIORITY)
                        .build())
                .setCancellationType(ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED)
                .build());
    running++;
    Promise<Integer> unused =
        Async.function(child::run, request)
            .handle((result, failure) -> ended(label, result, failure));
  }

  private int ended(String label, @Nullable RunResult result, @Nullable RuntimeException failure) {
    if (result != null) {
      done++;
      waiting += result.waiting() > 0 ? 1 : 0;
    } else {
      Problem problem =
          failure instanceof TemporalFailure known
              ? Problem.of(label, known)
              : Problem.causedBy(label, failure);
      blocked += problem.outcome() == Outcome.BLOCKED ? 1 : 0;
      failed += problem.outcome() == Outcome.BLOCKED ? 0 : 1;
      firstProblem = requireNonNullElse(firstProblem, problem.message());
    }
    return --running;
  }
}
