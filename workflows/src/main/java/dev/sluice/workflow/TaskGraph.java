package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.CompletablePromise;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one plan, as a loop on a single thread: it starts the tasks that are ready, sleeps
 * until an activity ends, and advances that activity's task.
 *
 * <p>Within one workflow task, tasks are advanced in the order of the plan. Stored histories depend
 * on that order.
 */
final class TaskGraph {
  /** Temporal allows 2,000 pending activities, and 4 MiB for one workflow task's commands. */
  private static final int MOST_AT_ONCE = 600;

  /** Of each outcome. The ledger has the state of every task, and a payload holds 2 MiB. */
  private static final int PROBLEMS_KEPT = 50;

  private final RunPlan plan;
  private final Promise<String> cancellation = CancellationScope.current().getCancellationRequest();
  private final List<Task> tasks;
  private final Backlog backlog;
  private final List<Problem> problems = new ArrayList<>();
  private final Map<Integer, TaskRun> inProgress = new LinkedHashMap<>();

  /** The tasks that have become ready, or whose activity has ended. */
  private final NavigableSet<Integer> due = new TreeSet<>();

  private boolean filesChanged;
  private boolean publishing;
  private boolean cancelled;
  private boolean stopsTables;

  TaskGraph(RunPlan plan) {
    this.plan = plan;
    this.tasks = new ArrayList<>(plan.tasks());
    this.backlog = new Backlog(tasks);
  }

  /**
   * Runs the plan from its start, or from a handover. A cancellation stops the run only until its
   * first gate: after that the run goes on to its end, so that no table is left behind its parents.
   * Tasks that are not SQL are always stopped.
   *
   * @return what the next execution needs, if the history has no room for the remaining tasks
   */
  Optional<Handover> execute(@Nullable Handover from) {
    if (from != null) {
      filesChanged = from.filesChanged();
      publishing = from.publishing();
      problems.addAll(from.problems());
    }
    return Steps.regardless(
        () ->
            (from != null || download()) && listTasks()
                ? loop(new GraphState(tasks, from == null ? "" : from.states()))
                : Optional.empty());
  }

  List<Problem> problems() {
    return problems;
  }

  /** Returns whether there is anything to build. */
  private boolean download() {
    RunActivities steps = Steps.run(plan.run().window().label());
    CompletablePromise<Downloaded> result = Workflow.newPromise();
    CancellationScope scope =
        Workflow.newCancellationScope(
            () -> result.completeFrom(Async.function(steps::download, plan.run())));
    scope.run();
    Workflow.await(() -> result.isCompleted() || cancellation.isCompleted());
    if (cancellation.isCompleted()) {
      scope.cancel();
    }
    try {
      Downloaded downloaded = result.get();
      if (downloaded.failure() != null) {
        problems.add(new Problem(Task.DOWNLOAD, Outcome.FAILED, downloaded.failure()));
      }
      filesChanged = downloaded.changed();
      return downloaded.stored() > 0;
    } catch (ActivityFailure | CanceledFailure e) {
      problems.add(Problem.of(Task.DOWNLOAD, e));
      return false;
    }
  }

  /** Fetches the tasks that did not fit in the plan's payload. Returns whether it has them all. */
  private boolean listTasks() {
    try {
      while (tasks.size() < plan.taskCount()) {
        tasks.addAll(Steps.run(plan.run().window().label()).listTasks(plan.run(), tasks.size()));
      }
      return true;
    } catch (ActivityFailure e) {
      problems.add(Problem.of("the list of tasks", e));
      return false;
    }
  }

  private Optional<Handover> loop(GraphState state) {
    HistoryBudget budget = new HistoryBudget();
    due.addAll(state.ready());
    while (true) {
      if (cancellation.isCompleted() && !cancelled) {
        cancel();
      }
      // A cancellation would not reach the next execution.
      boolean spent = budget.isSpent() && plan.canContinueAsNew() && !cancelled;
      do {
        while (!due.isEmpty()) {
          advance(state, due.pollFirst(), spent);
        }
      } while (!spent && startNext(state));
      if (inProgress.isEmpty()) {
        return state.isOver()
            ? Optional.empty()
            : Optional.of(
                new Handover(
                    plan.withoutTasks(), filesChanged, publishing, state.letters(), problems));
      }
      if (spent) {
        budget.startWaiting();
      }
      Workflow.await(
          () ->
              !due.isEmpty()
                  || (cancellation.isCompleted() && !cancelled)
                  || budget.hasRunOutOfPatience());
    }
  }

  private void advance(GraphState state, int index, boolean spent) {
    Task task = tasks.get(index);
    TaskRun started = inProgress.get(index);
    if (started != null) {
      step(state, index, started);
      return;
    }
    Optional<GraphState.State> verdict =
        state
            .verdict(index)
            .or(
                () ->
                    Optional.of(GraphState.State.DONE)
                        .filter(done -> task.done() && !filesChanged));
    if (verdict.isPresent()) {
      due.addAll(state.end(index, verdict.get()));
    } else if (spent || inProgress.size() >= MOST_AT_ONCE || task.settings().poolSize() != null) {
      backlog.add(index);
    } else {
      start(state, index);
    }
  }

  private boolean startNext(GraphState state) {
    Optional<Integer> next =
        inProgress.size() < MOST_AT_ONCE ? backlog.takeNext(inProgress.values()) : Optional.empty();
    next.ifPresent(index -> start(state, index));
    return next.isPresent();
  }

  private void start(GraphState state, int index) {
    TaskRun task = new TaskRun(plan.run(), tasks.get(index), () -> due.add(index));
    inProgress.put(index, task);
    stopIfCancelled(task);
    step(state, index, task);
  }

  private void step(GraphState state, int index, TaskRun task) {
    task.advance();
    publishing |= task.hasReachedGate();
    if (task.hasEnded()) {
      inProgress.remove(index);
      task.problems().forEach(this::keep);
      due.addAll(
          state.end(
              index, task.problems().isEmpty() ? GraphState.State.DONE : GraphState.State.FAILED));
    }
  }

  private void keep(Problem problem) {
    if (problems.stream().filter(kept -> kept.outcome() == problem.outcome()).count()
        < PROBLEMS_KEPT) {
      problems.add(problem.shortened());
    }
  }

  private void cancel() {
    cancelled = true;
    stopsTables = !publishing;
    inProgress.values().forEach(this::stopIfCancelled);
  }

  private void stopIfCancelled(TaskRun task) {
    if (cancelled && (stopsTables || !task.task().isSql())) {
      task.stop();
    }
  }
}
