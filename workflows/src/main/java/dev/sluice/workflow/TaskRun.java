package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.activity.ActivityOptions;
import io.temporal.api.enums.v1.ParentClosePolicy;
import io.temporal.common.converter.DataConverterException;
import io.temporal.failure.CanceledFailure;
import io.temporal.failure.TemporalFailure;
import io.temporal.workflow.ActivityStub;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Functions;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One task, or one item of a mapped task, on its way through its activities. It blocks no thread:
 * each method starts an activity and returns, and {@link #advance} goes on once that has ended.
 */
final class TaskRun {
  /** Each conflict means that another run made progress, so only a fault can reach this. */
  private static final int MAX_CONFLICTS = 200;

  private final Run run;
  private final Task task;
  private final String name;

  private final Runnable wake;
  private final List<Problem> problems = new ArrayList<>();
  private Runnable next = this::begin;
  private @Nullable CancellationScope cancellable;
  private Ending ending = Ending.DONE;
  private @Nullable String items;
  private int conflicts;
  private boolean inPool;
  private boolean waitsForSlot;
  private boolean reachedGate;
  private boolean marked;
  private boolean stopped;
  private boolean ended;

  /**
   * @param name the task's, or the item's
   * @param wake is called whenever the task can be advanced
   */
  TaskRun(Run run, Task task, String name, Runnable wake) {
    this.run = run;
    this.task = task;
    this.name = name;

    this.wake = wake;
  }

  Task task() {
    return task;
  }

  String name() {
    return name;
  }

  void advance() {
    next.run();
  }

  /** Cancels the activity in progress, and any that would follow. A pool's slot is still freed. */
  void stop() {
    stopped = true;
    cancel();
  }

  /**
   * Cancels the activity in progress, to end the task as the ledger says that a person has marked
   * it.
   */
  void mark() {
    marked = true;
    cancel();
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

  Ending ending() {
    if (problems.isEmpty()) {
      return ending;
    }
    boolean cancelled =
        problems.stream().anyMatch(problem -> problem.outcome() == Outcome.CANCELLED);
    return task.control().allowFailure() && !cancelled ? Ending.FAILED_ALLOWED : Ending.FAILED;
  }

  List<Problem> problems() {
    return problems;
  }

  /**
   * Returns the letters of a mapped task's items, which are what is left to do once this has ended.
   */
  Optional<String> items() {
    return Optional.ofNullable(items);
  }

  private void begin() {
    if (stopped && !task.isSql()) {
      problems.add(Problem.of(name, new CanceledFailure("The run was cancelled.")));
      ended = true;
    } else if (marked) {
      applyMark();
    } else if (task.control().conditional() && !isItem()) {
      call(
          () -> Async.function(Steps.actions(name)::condition, run, name),
          holds -> {
            if (holds) {
              expandOrQueue();
            } else {
              leaveAs(Ending.SKIPPED);
            }
          });
    } else {
      expandOrQueue();
    }
  }

  private void expandOrQueue() {
    if (task.control().maxParallel() != null && !isItem()) {
      call(
          () -> Async.function(Steps.actions(name)::expand, run, name),
          expansion -> {
            items = expansion.instead() == null ? expansion.letters() : null;
            leaveAs(expansion.instead());
          });
    } else if (task.settings().pool() == null || inPool) {
      perform();
    } else {
      TaskActivities pools = Workflow.newActivityStub(TaskActivities.class, Steps.patient(name));
      inPool = true;
      waitsForSlot = true;
      call(() -> Async.procedure(pools::takeSlot, run, name), unused -> perform());
    }
  }

  private void perform() {
    waitsForSlot = false;
    switch (task.kind()) {
      case REFERENCE -> callThen(steps(RunActivities.class)::fetchReference, this::leave);
      case VIEW -> callThen(steps(RunActivities.class)::view, this::leave);
      case COMMAND -> callOwnActivity(Ending.class, this::leaveAs);
      case ACTIVITY -> callThen(steps(TaskActivities.class)::beginTask, this::callElsewhere);
      case PIPELINE ->
          call(() -> Async.function(Steps.actions(name)::beginPipeline, run, name), this::launch);
      case TABLE -> callOwnActivity(StagedTable.class, this::gate);
    }
  }

  private void callElsewhere() {
    Map<String, Object> argument = new TreeMap<>(run.describeTo(name));
    argument.put("input", requireNonNullElse(task.settings().input(), Map.of()));
    ActivityStub elsewhere = Workflow.newUntypedActivityStub(Steps.elsewhere(task));
    if (task.control().keepsOutput()) {
      call(
          () -> elsewhere.executeAsync(task.activity(), JsonNode.class, argument),
          output ->
              call(
                  () -> Async.procedure(Steps.actions(name)::keepOutput, run, name, output),
                  unused -> leave()));
    } else {
      call(
          () -> elsewhere.executeAsync(task.activity(), Void.class, argument),
          unused -> recordEnd());
    }
  }

  private void launch(ActionActivities.Launch launch) {
    // A one-shot command ends with its runs, and would take the other pipeline's with it.
    if (!launch.awaited() && launch.request().owner() == null) {
      call(
          () ->
              new ChildBackfill(
                      "task", launch.request(), null, ParentClosePolicy.PARENT_CLOSE_POLICY_ABANDON)
                  .started(),
          unused -> recordEnd());
      return;
    }
    call(
        () ->
            new ChildBackfill(
                    "task", launch.request(), null, ParentClosePolicy.PARENT_CLOSE_POLICY_TERMINATE)
                .ended(),
        progress -> {
          if (!stopped
              && (!launch.awaited()
                  || (progress.outcome() == Outcome.DONE && progress.waiting() == 0))) {
            recordEnd();
          } else {
            String why =
                requireNonNullElse(progress.firstProblem(), "It is still waiting for its source.");
            fail(
                new Problem(
                    name,
                    stopped ? Outcome.CANCELLED : Outcome.FAILED,
                    "Task %s ran %s, which did not end as done. %s"
                        .formatted(name, launch.request().work().pipeline(), why)));
          }
        });
  }

  private void recordEnd() {
    callThen(steps(TaskActivities.class)::endTask, this::leave);
  }

  private void gate(@Nullable StagedTable staged) {
    if (staged == null) {
      leave();
      return;
    }
    reachedGate = true;
    call(() -> Async.function(steps(RunActivities.class)::gate, run, name, staged), this::passed);
  }

  private void passed(GateResult result) {
    if (result == GateResult.PUBLISHED) {
      leave();
    } else if (++conflicts < MAX_CONFLICTS) {
      perform();
    } else {
      String message =
          "Cannot publish %s: other runs got there first %d times. Retry with fewer runs at once."
              .formatted(name, MAX_CONFLICTS);
      fail(new Problem(name, Outcome.FAILED, message));
    }
  }

  /** Without a mark in the ledger, the task begins again. */
  private void applyMark() {
    marked = false;
    waitsForSlot = false;
    call(
        () -> Async.function(Steps.actions(name)::applyMark, run, name),
        as -> {
          if (as == null) {
            begin();
          } else {
            leaveAs(as);
          }
        });
  }

  private void fail(Problem problem) {
    if (marked && !stopped) {
      applyMark();
    } else {
      problems.add(problem);
      leave();
    }
  }

  /** The command activity of earlier releases returns nothing. */
  private void leaveAs(@Nullable Ending as) {
    ending = requireNonNullElse(as, Ending.DONE);
    leave();
  }

  /** Ends the task, whether it has succeeded or not, and gives up its place in a pool. */
  private void leave() {
    waitsForSlot = false;
    cancellable = null;
    if (!inPool) {
      ended = true;
      return;
    }
    whenOver(
        Async.procedure(steps(TaskActivities.class)::freeSlot, run, name),
        unused -> ended = true,
        problem -> {
          problems.add(problem);
          ended = true;
        });
  }

  private <T> void callOwnActivity(Class<T> result, Consumer<T> then) {
    ActivityOptions options =
        ActivityOptions.newBuilder(Steps.options(task)).setSummary(name).build();
    call(
        () ->
            Workflow.newUntypedActivityStub(options)
                .executeAsync(task.activity(), result, run, name),
        then);
  }

  private void callThen(Functions.Proc2<Run, String> activity, Runnable then) {
    call(() -> Async.procedure(activity, run, name), unused -> then.run());
  }

  private <T> void call(Supplier<Promise<T>> activity, Consumer<T> then) {
    cancellable =
        Workflow.newDetachedCancellationScope(() -> whenOver(activity.get(), then, this::fail));
    cancellable.run();
    if (stopped || marked) {
      cancel();
    }
  }

  private void cancel() {
    if (cancellable != null) {
      cancellable.cancel();
    }
  }

  private <T> void whenOver(Promise<T> activity, Consumer<T> succeeded, Consumer<Problem> failed) {
    Promise<Boolean> unused =
        activity.handle(
            (result, failure) -> {
              next =
                  failure == null
                      ? () -> succeeded.accept(result)
                      : () -> failed.accept(problem(failure));
              wake.run();
              return true;
            });
  }

  private Problem problem(RuntimeException error) {
    if (error instanceof DataConverterException) {
      return new Problem(name, Outcome.FAILED, "Task " + name + " gave a result that is not JSON.");
    }
    if (!(error instanceof TemporalFailure failure)) {
      throw error;
    }
    return task.kind() == Task.Kind.ACTIVITY
        ? Problem.elsewhere(task, failure)
        : Problem.of(name, failure);
  }

  private boolean isItem() {
    return !name.equals(task.name());
  }

  private <T> T steps(Class<T> activities) {
    return Workflow.newActivityStub(activities, Steps.options(task));
  }
}
