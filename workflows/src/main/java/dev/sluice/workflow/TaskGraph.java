package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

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
import java.util.TreeMap;

/** Carries out one plan: each task starts as soon as all those before it have succeeded. */
final class TaskGraph {
  /** Each conflict means that another run made progress, so only a fault can reach this. */
  private static final int MAX_CONFLICTS = 200;

  private final RunPlan plan;
  private final List<Problem> problems = new ArrayList<>();
  private final List<CancellationScope> programs = new ArrayList<>();
  private boolean publishing;
  private boolean cancelled;

  TaskGraph(RunPlan plan) {
    this.plan = plan;
  }

  /**
   * Returns what went wrong, if anything. A cancellation stops the run only until its first gate:
   * after that the run goes on to its end, so that no table is left behind its parents. Tasks that
   * are not SQL are always stopped.
   */
  List<Problem> execute() {
    Promise<String> cancellation = CancellationScope.current().getCancellationRequest();
    List<Promise<Void>> started = new ArrayList<>();
    CancellationScope scope =
        Workflow.newDetachedCancellationScope(() -> started.add(Async.procedure(this::runAll)));
    scope.run();
    Promise<Void> finished = started.get(0);
    Promise.anyOf(finished, cancellation).get();
    cancelled = !finished.isCompleted();
    if (cancelled) {
      (publishing ? programs : List.of(scope)).forEach(CancellationScope::cancel);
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
      if (task.kind() != Task.Kind.COMMAND && task.kind() != Task.Kind.ACTIVITY) {
        return inPool(task);
      }
      if (cancelled) {
        throw new CanceledFailure("The run was cancelled.");
      }
      CancellationScope stoppable = Workflow.newCancellationScope(() -> inPool(task));
      programs.add(stoppable);
      stoppable.run();
      return true;
    } catch (ActivityFailure | CanceledFailure e) {
      problems.add(
          task.kind() == Task.Kind.ACTIVITY
              ? Problem.elsewhere(task, e)
              : Problem.of(task.name(), e));
      return false;
    }
  }

  private boolean inPool(Task task) {
    if (task.settings().pool() == null) {
      return perform(task);
    }
    try {
      Workflow.newActivityStub(TaskActivities.class, Steps.patient(task.name()))
          .takeSlot(plan.run(), task.name());
      return perform(task);
    } finally {
      Workflow.newDetachedCancellationScope(
              () -> steps(TaskActivities.class, task).freeSlot(plan.run(), task.name()))
          .run();
    }
  }

  private boolean perform(Task task) {
    switch (task.kind()) {
      case REFERENCE -> steps(RunActivities.class, task).fetchReference(plan.run(), task.name());
      case VIEW -> steps(RunActivities.class, task).view(plan.run(), task.name());
      case COMMAND -> steps(TaskActivities.class, task).command(plan.run(), task.name());
      case ACTIVITY -> callElsewhere(task);
      case TABLE -> {
        return buildAndPublish(task);
      }
    }
    return true;
  }

  private void callElsewhere(Task task) {
    Map<String, Object> argument = new TreeMap<>(plan.run().describeTo(task.name()));
    argument.put("input", requireNonNullElse(task.settings().input(), Map.of()));
    steps(TaskActivities.class, task).beginTask(plan.run(), task.name());
    Workflow.newUntypedActivityStub(Steps.elsewhere(task))
        .execute(task.activity(), void.class, argument);
    steps(TaskActivities.class, task).endTask(plan.run(), task.name());
  }

  private static <T> T steps(Class<T> activities, Task task) {
    return Workflow.newActivityStub(activities, Steps.options(task));
  }

  private boolean buildAndPublish(Task task) {
    for (int conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      StagedTable staged =
          Workflow.newUntypedActivityStub(Steps.options(task))
              .execute(task.activity(), StagedTable.class, plan.run(), task.name());
      if (staged == null) {
        return true;
      }
      publishing = true;
      if (steps(RunActivities.class, task).gate(plan.run(), task.name(), staged)
          == GateResult.PUBLISHED) {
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
