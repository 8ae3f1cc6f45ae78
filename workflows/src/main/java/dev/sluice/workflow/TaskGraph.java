package dev.sluice.workflow;

import static java.util.Objects.requireNonNull;

import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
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

  private static final int WHOLE_TASK = -1;

  /** A task by its position in the plan, or one of its items. */
  private record Key(int task, int item) {}

  private final RunPlan plan;
  private final Inbox inbox;
  private final Promise<String> cancellation = CancellationScope.current().getCancellationRequest();
  private final Preparation preparation;
  private final List<Task> tasks;
  private final Backlog backlog;
  private final Endings endings;
  private final List<Problem> problems = new ArrayList<>();
  private final Map<Key, TaskRun> inProgress = new LinkedHashMap<>();
  private final Map<Integer, Items> mapped = new TreeMap<>();
  private final List<Integer> awaitingDownload = new ArrayList<>();
  private final Set<String> marked = new HashSet<>();

  /** The tasks that have become ready, or whose activity has ended. */
  private final NavigableSet<Key> due =
      new TreeSet<>(Comparator.comparing(Key::task).thenComparing(Key::item));

  private GraphState state = new GraphState(List.of(), "");
  private Handover.Sources sources = Handover.Sources.PENDING;
  private boolean publishing;
  private boolean cancelled;
  private boolean stopsTables;

  TaskGraph(RunPlan plan, Inbox inbox) {
    this.plan = plan;
    this.inbox = inbox;
    this.preparation = new Preparation(plan, cancellation, this::keep);
    this.tasks = new ArrayList<>(plan.tasks());
    this.backlog = new Backlog(tasks);
    this.endings = new Endings(plan);
  }

  /**
   * Runs the plan from its start, or from a handover. A cancellation stops the run only until its
   * first gate: after that the run goes on to its end, so that no table is left behind its parents.
   * Tasks that are not SQL are always stopped.
   *
   * @return what the next execution needs, if the history has no room for the remaining tasks
   */
  Optional<Handover> execute(@Nullable Handover from) {
    return Steps.regardless(
        () -> {
          boolean goesOn = prepare(from) && loop();
          endings.await().ifPresent(this::keep);
          return goesOn ? Optional.of(handover()) : Optional.empty();
        });
  }

  List<Problem> problems() {
    return problems;
  }

  private boolean prepare(@Nullable Handover from) {
    if (from != null) {
      sources = from.sources();
      publishing = from.publishing();
      problems.addAll(from.problems());
    } else if (!(plan.beforeDownload() > 0 ? preparation.isReady() : download())) {
      return false;
    }
    if (!preparation.listTasks(tasks)) {
      return false;
    }
    state = new GraphState(tasks, from == null ? "" : from.states());
    if (from != null) {
      from.items().forEach((index, letters) -> mapped.put(index, items(index, letters)));
    }
    makeDue(state.ready());
    return true;
  }

  /** Returns whether there is anything left to do. */
  private boolean download() {
    Optional<Handover.Sources> outcome =
        state.anyFailed(plan.beforeDownload())
            ? Optional.of(Handover.Sources.NOT_WRITTEN)
            : preparation.download();
    outcome.ifPresent(found -> sources = found);
    makeDue(awaitingDownload);
    return outcome.isPresent();
  }

  /** Returns whether tasks are left for another execution. */
  private boolean loop() {
    HistoryBudget budget = new HistoryBudget();
    while (true) {
      inbox.take(plan.run()).forEach(this::mark);
      if (cancellation.isCompleted() && !cancelled) {
        cancel();
      }
      // A cancellation would not reach the next execution.
      boolean spent = budget.isSpent() && !plan.isOfEarlierRelease() && !cancelled;
      do {
        while (!due.isEmpty()) {
          advance(due.pollFirst(), spent);
        }
      } while (!spent && startNext());
      endings.send();
      if (!inProgress.isEmpty()) {
        if (spent) {
          budget.startWaiting();
        }
        Workflow.await(
            () ->
                !due.isEmpty()
                    || !inbox.isEmpty()
                    || (cancellation.isCompleted() && !cancelled)
                    || budget.hasRunOutOfPatience());
      } else if (sources != Handover.Sources.PENDING || !state.haveEnded(plan.beforeDownload())) {
        return !state.haveEnded(tasks.size());
      } else if (!download()) {
        return false;
      }
    }
  }

  private void advance(Key key, boolean spent) {
    int index = key.task();
    Task task = tasks.get(index);
    Optional<Set<Ending>> settled = task.settled(sources == Handover.Sources.CHANGED);
    if (inProgress.containsKey(key)) {
      step(key, inProgress.get(key));
    } else if (sources == Handover.Sources.PENDING && index >= plan.beforeDownload()) {
      awaitingDownload.add(index);
    } else if (mapped.containsKey(index)) {
      serveItems(index);
    } else if (settled.isPresent()) {
      makeDue(state.end(index, settled.get()));
    } else if (task.isSql() && sources == Handover.Sources.NOT_WRITTEN) {
      endUnrun(index, Ending.UPSTREAM_FAILED);
    } else if (state.verdict(index).isPresent() && !marked.contains(task.name())) {
      endUnrun(index, state.verdict(index).get());
    } else if (spent || inProgress.size() >= MOST_AT_ONCE || task.settings().poolSize() != null) {
      backlog.add(index);
    } else {
      start(index);
    }
  }

  private void endUnrun(int index, Ending ending) {
    String name = tasks.get(index).name();

    endings.add(name, ending);
    makeDue(state.end(index, Set.of(ending)));
  }

  private boolean startNext() {
    Optional<Integer> next =
        inProgress.size() < MOST_AT_ONCE ? backlog.takeNext(inProgress.values()) : Optional.empty();
    next.ifPresent(this::start);
    return next.isPresent();
  }

  /** Starts a task, or the next item of one that is mapped. */
  private void start(int index) {
    Task task = tasks.get(index);
    Items items = mapped.get(index);
    Key key = new Key(index, items == null ? WHOLE_TASK : items.start());
    String name = items == null ? task.name() : Task.itemName(task.name(), key.item());
    if (items != null && items.canStart()) {
      backlog.add(index);
    }
    if (items == null && !task.after().isEmpty()) {
      endings.await().ifPresent(this::keep); // It may look up how its parents ended.
    }
    TaskRun started = new TaskRun(plan.run(), task, name, () -> due.add(key));
    inProgress.put(key, started);
    stopIfCancelled(started);
    if (!task.isSql() && (marked.contains(name) || marked.contains(task.name()))) {
      started.mark();
    }
    step(key, started);
  }

  private void step(Key key, TaskRun task) {
    task.advance();
    publishing |= task.hasReachedGate();
    if (!task.hasEnded()) {
      return;
    }
    inProgress.remove(key);
    Ending ending = task.ending();
    if (ending == Ending.FAILED_ALLOWED) {
      endings.add(task.name(), ending);
    } else {
      task.problems().forEach(this::keep);
    }
    // A condition or a list that fails does so before the ledger has its task.
    Task.Flow flow = task.task().control();
    if (ending == Ending.FAILED
        && key.item() == WHOLE_TASK
        && (flow.conditional() || flow.maxParallel() != null)) {
      endings.add(task.name(), ending);
    }
    if (key.item() != WHOLE_TASK) {
      requireNonNull(mapped.get(key.task())).end(key.item(), ending);
      serveItems(key.task());
    } else if (task.items().isPresent()) {
      mapped.put(key.task(), items(key.task(), task.items().get()));
      serveItems(key.task());
    } else {
      makeDue(state.end(key.task(), Set.of(ending)));
    }
  }

  private void serveItems(int index) {
    Items items = requireNonNull(mapped.get(index));
    if (items.isOver()) {
      mapped.remove(index);
      endings.add(tasks.get(index).name(), Ending.worst(items.endings()));
      makeDue(state.end(index, items.endings()));
    } else if (items.canStart()) {
      backlog.add(index);
    }
  }

  private Items items(int index, String letters) {
    return new Items(letters, requireNonNull(tasks.get(index).control().maxParallel()));
  }

  private void makeDue(List<Integer> ready) {
    ready.forEach(index -> due.add(new Key(index, WHOLE_TASK)));
  }

  private void keep(Problem problem) {
    if (problems.stream().filter(kept -> kept.outcome() == problem.outcome()).count()
        < PROBLEMS_KEPT) {
      problems.add(problem.shortened());
    }
  }

  private void mark(String name) {
    if (tasks.stream()
        .anyMatch(task -> !task.isSql() && task.name().equals(Task.withoutItem(name)))) {
      marked.add(name);
      inProgress.values().stream()
          .filter(task -> task.name().equals(name) || task.task().name().equals(name))
          .forEach(TaskRun::mark);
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

  private Handover handover() {
    Map<Integer, String> items = new TreeMap<>();
    mapped.forEach((index, each) -> items.put(index, each.letters()));
    return new Handover(plan.withoutTasks(), sources, publishing, state.letters(), items, problems);
  }
}
