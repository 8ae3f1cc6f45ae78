package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import io.temporal.failure.CanceledFailure;
import io.temporal.failure.TemporalFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Functions;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One task on its way through its activities. It blocks no thread: each method starts an activity
 * and returns, and {@link #advance} goes on once that has ended.
 */
final class TaskRun {
  /** Each conflict means that another run made progress, so only a fault can reach this. */
  private static final int MAX_CONFLICTS = 200;

  private final Run run;
  private final Task task;
  private final Runnable wake;
  private final List<Problem> problems = new ArrayList<>();
  private Runnable next = this::begin;
  private @Nullable CancellationScope cancellable;
  private int conflicts;
  private boolean waitsForSlot;
  private boolean reachedGate;
  private boolean stopped;
  private boolean ended;

  /** {@code wake} is called whenever the task can be advanced. */
  TaskRun(Run run, Task task, Runnable wake) {
    this.run = run;
    this.task = task;
    this.wake = wake;
  }

  Task task() {
    return task;
  }

  void advance() {
    next.run();
  }

  /** Cancels the activity in progress, and any that would follow. A pool's slot is still freed. */
  void stop() {
    stopped = true;
    if (cancellable != null) {
      cancellable.cancel();
    }
  }

  boolean waitsForSlot() {
    return waitsForSlot;
  }

  boolean hasReachedGate() {
    return reachedGate;
  }

  boolean hasEnded() {
    return ended;
  }

  /** Returns nothing for a task that has succeeded. */
  List<Problem> problems() {
    return problems;
  }

  private void begin() {
    if (stopped && !task.isSql()) {
      problems.add(Problem.of(task.name(), new CanceledFailure("The run was cancelled.")));
      ended = true;
    } else if (task.settings().pool() == null) {
      perform();
    } else {
      TaskActivities pools =
          Workflow.newActivityStub(TaskActivities.class, Steps.patient(task.name()));
      waitsForSlot = true;
      call(() -> Async.procedure(pools::takeSlot, run, task.name()), unused -> perform());
    }
  }

  private void perform() {
    waitsForSlot = false;
    switch (task.kind()) {
      case REFERENCE -> callThen(steps(RunActivities.class)::fetchReference, this::leave);
      case VIEW -> callThen(steps(RunActivities.class)::view, this::leave);
      case COMMAND -> callThen(steps(TaskActivities.class)::command, this::leave);
      case ACTIVITY -> callThen(steps(TaskActivities.class)::beginTask, this::callElsewhere);
      case TABLE -> build();
    }
  }

  private void callElsewhere() {
    Map<String, Object> argument = new TreeMap<>(run.describeTo(task.name()));
    argument.put("input", requireNonNullElse(task.settings().input(), Map.of()));
    call(
        () ->
            Workflow.newUntypedActivityStub(Steps.elsewhere(task))
                .executeAsync(task.activity(), Void.class, argument),
        unused -> callThen(steps(TaskActivities.class)::endTask, this::leave));
  }

  private void build() {
    call(
        () ->
            Workflow.newUntypedActivityStub(Steps.options(task))
                .executeAsync(task.activity(), StagedTable.class, run, task.name()),
        this::gate);
  }

  private void gate(@Nullable StagedTable staged) {
    if (staged == null) {
      leave();
      return;
    }
    reachedGate = true;
    call(
        () -> Async.function(steps(RunActivities.class)::gate, run, task.name(), staged),
        this::passed);
  }

  private void passed(GateResult result) {
    if (result == GateResult.PUBLISHED) {
      leave();
    } else if (++conflicts < MAX_CONFLICTS) {
      build();
    } else {
      String message =
          "Cannot publish %s: other runs got there first %d times. Retry with fewer runs at once."
              .formatted(task.name(), MAX_CONFLICTS);
      problems.add(new Problem(task.name(), Outcome.FAILED, message));
      leave();
    }
  }

  /** Ends the task, whether it has succeeded or not, and gives up its place in a pool. */
  private void leave() {
    waitsForSlot = false;
    cancellable = null;
    if (task.settings().pool() == null) {
      ended = true;
      return;
    }
    Runnable end = () -> ended = true;
    whenOver(
        Async.procedure(steps(TaskActivities.class)::freeSlot, run, task.name()),
        unused -> end.run(),
        end);
  }

  private void callThen(Functions.Proc2<Run, String> activity, Runnable then) {
    call(() -> Async.procedure(activity, run, task.name()), unused -> then.run());
  }

  private <T> void call(Supplier<Promise<T>> activity, Consumer<T> then) {
    cancellable =
        Workflow.newDetachedCancellationScope(() -> whenOver(activity.get(), then, this::leave));
    cancellable.run();
    if (stopped) {
      stop();
    }
  }

  private <T> void whenOver(Promise<T> activity, Consumer<T> succeeded, Runnable failed) {
    Promise<Boolean> unused =
        activity.handle(
            (result, failure) -> {
              next =
                  failure == null
                      ? () -> succeeded.accept(result)
                      : () -> {
                        problems.add(problem(failure));
                        failed.run();
                      };
              wake.run();
              return true;
            });
  }

  private Problem problem(RuntimeException error) {
    if (!(error instanceof TemporalFailure failure)) {
      throw error;
    }
    return task.kind() == Task.Kind.ACTIVITY
        ? Problem.elsewhere(task, failure)
        : Problem.of(task.name(), failure);
  }

  private <T> T steps(Class<T> activities) {
    return Workflow.newActivityStub(activities, Steps.options(task));
  }
}
