package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Carries out one plan: each task starts as soon as all those before it have succeeded. */
final class TaskGraph {
  /** Each conflict means that another run made progress, so only a fault can reach this. */
  private static final int MAX_CONFLICTS = 200;

  private final RunPlan plan;
  private final List<Problem> problems = new ArrayList<>();
  private boolean publishing;

  TaskGraph(RunPlan plan) {
    this.plan = plan;
  }

  /**
   * Returns what went wrong, if anything. A cancellation stops the run only until its first gate:
   * after that the run goes on to its end, so that no table is left behind its parents.
   */
  List<Problem> execute() {
    Promise<String> cancellation = CancellationScope.current().getCancellationRequest();
    List<Promise<Void>> started = new ArrayList<>();
    CancellationScope scope =
        Workflow.newDetachedCancellationScope(() -> started.add(Async.procedure(this::runAll)));
    scope.run();
    Promise<Void> finished = started.get(0);
    Promise.anyOf(finished, cancellation).get();
    if (!finished.isCompleted() && !publishing) {
      scope.cancel();
    }
    finished.get();
    return problems;
  }

  private void runAll() {
    Downloaded downloaded;
    try {
      downloaded = Steps.run(plan.run().window().label()).download(plan.run());
    } catch (ActivityFailure | CanceledFailure e) {
      problems.add(Problem.of(Task.DOWNLOAD, e));
      return;
    }
    if (downloaded.failure() != null) {
      problems.add(new Problem(Task.DOWNLOAD, Outcome.FAILED, downloaded.failure()));
    }
    if (downloaded.stored() == 0) {
      return;
    }
    Map<String, Promise<Boolean>> succeeded = new LinkedHashMap<>();
    for (Task task : plan.tasks()) {
      List<Promise<Boolean>> parents = task.after().stream().map(succeeded::get).toList();
      boolean skip = task.done() && !downloaded.changed();
      succeeded.put(
          task.name(),
          Async.function(() -> parents.stream().allMatch(Promise::get) && (skip || run(task))));
    }
    Promise.allOf(succeeded.values()).get();
  }

  private boolean run(Task task) {
    try {
      switch (task.kind()) {
        case REFERENCE -> Steps.run(task.name()).fetchReference(plan.run(), task.name());
        case VIEW -> Steps.run(task.name()).view(plan.run(), task.name());
        case TABLE -> {
          return buildAndPublish(task);
        }
      }
      return true;
    } catch (ActivityFailure | CanceledFailure e) {
      problems.add(Problem.of(task.name(), e));
      return false;
    }
  }

  private boolean buildAndPublish(Task task) {
    for (int conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      StagedTable staged =
          Workflow.newUntypedActivityStub(Steps.options(task.name()))
              .execute(task.activity(), StagedTable.class, plan.run(), task.name());
      if (staged == null) {
        return true;
      }
      publishing = true;
      if (Steps.run(task.name()).gate(plan.run(), task.name(), staged) == GateResult.PUBLISHED) {
        return true;
      }
    }
    String message =
        "Cannot publish %s: other runs got there first %d times. Retry with fewer runs at once."
            .formatted(task.name(), MAX_CONFLICTS);
    problems.add(new Problem(task.name(), Outcome.FAILED, message));
    return false;
  }
}
