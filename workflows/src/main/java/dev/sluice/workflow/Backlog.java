package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;

/** The tasks that are ready and not yet started, by priority and then in the order of the plan. */
final class Backlog {
  private final List<Task> tasks;
  private final Comparator<Integer> order;

  /** By pool, so that the tasks of a full pool are passed over all at once. */
  private final Map<String, NavigableSet<Integer>> queues = new TreeMap<>();

  Backlog(List<Task> tasks) {
    this.tasks = tasks;
    this.order =
        Comparator.comparing(
                (Integer task) -> tasks.get(task).priority(), Comparator.reverseOrder())
            .thenComparing(Comparator.naturalOrder());
  }

  void add(int task) {
    String pool = requireNonNullElse(tasks.get(task).settings().pool(), "");
    queues.computeIfAbsent(pool, unused -> new TreeSet<>(order)).add(task);
  }

  /**
   * Removes the first task that may start beside those in progress. A run sends no more waiters to
   * a pool than the pool could serve next, since each is an activity that polls.
   */
  Optional<Integer> takeNext(Collection<TaskRun> inProgress) {
    Optional<NavigableSet<Integer>> queue =
        queues.values().stream()
            .filter(
                waiting -> !waiting.isEmpty() && hasRoom(tasks.get(waiting.first()), inProgress))
            .min(Comparator.comparing(NavigableSet::first, order));
    return queue.map(NavigableSet::pollFirst);
  }

  private static boolean hasRoom(Task task, Collection<TaskRun> inProgress) {
    Integer slots = task.settings().poolSize();
    return slots == null
        || inProgress.stream()
                .filter(TaskRun::waitsForSlot)
                .map(TaskRun::task)
                .filter(other -> Objects.equals(other.settings().pool(), task.settings().pool()))
                .filter(other -> other.priority() >= task.priority())
                .count()
            < slots;
  }
}
