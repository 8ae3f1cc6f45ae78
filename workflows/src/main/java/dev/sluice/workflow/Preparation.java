package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.CompletablePromise;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The steps of a run that are no task of its graph. Each reports its failure as a problem. */
record Preparation(RunPlan plan, Promise<String> cancellation, Consumer<Problem> report) {
  boolean isReady() {
    try {
      return steps().ready(plan.run());
    } catch (ActivityFailure e) {
      report.accept(Problem.of(Task.DOWNLOAD, e));
      return false;
    }
  }

  /** Returns nothing if there is nothing to build. */
  Optional<Handover.Sources> download() {
    CompletablePromise<Downloaded> result = Workflow.newPromise();
    CancellationScope scope =
        Workflow.newCancellationScope(
            () -> result.completeFrom(Async.function(steps()::download, plan.run())));
    scope.run();
    Workflow.await(() -> result.isCompleted() || cancellation.isCompleted());
    if (cancellation.isCompleted()) {
      scope.cancel();
    }
    try {
      Downloaded downloaded = result.get();
      if (downloaded.failure() != null) {
        report.accept(new Problem(Task.DOWNLOAD, Outcome.FAILED, downloaded.failure()));
      }
      return Optional.of(
              downloaded.changed() ? Handover.Sources.CHANGED : Handover.Sources.UNCHANGED)
          .filter(sources -> downloaded.stored() > 0);
    } catch (ActivityFailure | CanceledFailure e) {
      report.accept(Problem.of(Task.DOWNLOAD, e));
      return Optional.empty();
    }
  }

  /**
   * Adds the tasks that did not fit in the plan's payload. Returns whether the list has them all.
   */
  boolean listTasks(List<Task> tasks) {
    try {
      while (tasks.size() < plan.taskCount()) {
        tasks.addAll(steps().listTasks(plan.run(), tasks.size()));
      }
      return true;
    } catch (ActivityFailure e) {
      report.accept(Problem.of("the list of tasks", e));
      return false;
    }
  }

  private RunActivities steps() {
    return Steps.run(plan.run().window().label());
  }
}
