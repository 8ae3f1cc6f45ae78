package dev.sluice.run;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.sluice.ledger.Decisions;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Graph;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.BuildPlanner;
import dev.sluice.plan.Goal;
import dev.sluice.plan.TaskList;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a new run takes over from the last run of its intervals.
 *
 * @param kept the ledger's entries for the tasks and items that need not be done again
 * @param marks those that still hold
 */
record Resumption(List<Tasks.Entry> kept, List<Decisions.Decision> marks) {
  /**
   * A task stays as it ended if nothing before it is run again, and it has nothing to do: it has
   * not been edited, or its table has no stale slice. So does one that a person has marked.
   *
   * @param editedSources the reference sources whose files have changed
   */
  static Resumption of(
      Run run,
      Pipeline pipeline,
      List<Tasks.Entry> earlier,
      List<Decisions.Decision> decisions,
      Set<String> editedSources,
      BuildPlanner planner,
      Instant now) {
    Graph graph = pipeline.graph();
    Goal goal = Goal.of(run.work());
    Set<String> redone = redone(run.work(), pipeline);
    boolean partial = run.work().only() != null;
    Map<String, Tasks.Entry> entries = Maps.uniqueIndex(earlier, Tasks.Entry::task);
    Map<String, List<Tasks.Entry>> items =
        earlier.stream()
            .filter(
                entry ->
                    !entry.task().equals(Task.withoutItem(entry.task())) && stands(graph, entry))
            .collect(Collectors.groupingBy(entry -> Task.withoutItem(entry.task())));
    Map<String, Decisions.Decision> marks = new LinkedHashMap<>();
    decisions.stream()
        .filter(mark -> !redone.contains(Task.withoutItem(mark.task())))
        .filter(mark -> mark.state() != Tasks.State.FAILED || run.work().retry() == null)
        .forEach(mark -> marks.put(mark.task(), mark));
    Set<String> unchanged = new HashSet<>();
    List<Tasks.Entry> kept = new ArrayList<>();
    for (Task task : TaskList.of(pipeline).values()) {
      String name = task.name();
      String fingerprint = TaskList.fingerprint(pipeline, name);
      Optional<Tasks.Entry> before =
          Optional.ofNullable(entries.get(name)).filter(entry -> stands(graph, entry));
      boolean unedited =
          before.filter(entry -> entry.fingerprint().equals(fingerprint)).isPresent();
      boolean undisturbed =
          !redone.contains(name) && (partial || unchanged.containsAll(task.after()));
      boolean wasSkipped = before.filter(entry -> entry.state() == Tasks.State.SKIPPED).isPresent();
      boolean same =
          switch (task.kind()) {
            case REFERENCE ->
                undisturbed
                    && unedited
                    && !editedSources.contains(TaskList.reference(pipeline, name).name())
                    && !(run.work().recheck() && TaskList.reference(pipeline, name).pull() != null);
            case TABLE, VIEW ->
                undisturbed
                    && ((goal.rebuildsWhatIsFresh() || wasSkipped)
                        ? unedited
                        : hasNothingToBuild(planner, pipeline, task));
            case COMMAND, ACTIVITY, PIPELINE ->
                goal instanceof Goal.Rebuild rebuild
                    ? !(graph.action(name).orElseThrow().step()
                            instanceof Action.Export) // It writes only what has changed.
                        && ((undisturbed && unedited) || !rebuild.what().wasAskedFor())
                    : undisturbed && unedited;
          };
      // An approval was given to what came before it, and is asked for again if that is redone.
      if (!same
          && before.isPresent()
          && graph.action(name).map(Action::step).orElse(null) instanceof Action.Approval) {
        marks.remove(name);
      }
      Optional<Tasks.State> marked =
          Optional.ofNullable(marks.get(name))
              .map(Decisions.Decision::state)
              .filter(state -> state != Tasks.State.FAILED);
      Instant earlierOn = now.minusSeconds(1);
      Tasks.Entry anew =
          new Tasks.Entry(
              name, marked.orElse(Tasks.State.DONE), fingerprint, null, earlierOn, earlierOn);
      if (same || marked.isPresent()) {
        boolean isModel = task.kind() == Task.Kind.TABLE || task.kind() == Task.Kind.VIEW;
        kept.add(
            before
                .filter(
                    entry ->
                        (unedited || !isModel) && marked.orElse(entry.state()) == entry.state())
                .orElse(anew));
        unchanged.add(name);
      }
      if (same || marked.isPresent() || undisturbed) {
        kept.addAll(items.getOrDefault(name, List.of()));
      }
    }
    if (partial) {
      requireOutputs(graph, redone, unchanged);
    }
    return new Resumption(kept, List.copyOf(marks.values()));
  }

  private static void requireOutputs(Graph graph, Set<String> chosen, Set<String> kept) {
    for (String task : chosen) {
      for (String parent : graph.parents().getOrDefault(task, List.of())) {
        if (graph.usedOutputs().contains(parent)
            && !chosen.contains(parent)
            && !kept.contains(parent)) {
          throw SluiceException.invalid(
              "%s comes after %s, whose output is not there from an earlier run. Add --upstream."
                  .formatted(task, parent));
        }
      }
    }
  }

  /**
   * Returns the tasks of a run, with those that it is not to run marked as such. {@code entries}
   * are the run's own.
   */
  static List<Task> tasks(Run run, Pipeline pipeline, List<Tasks.Entry> entries) {
    Map<String, Set<Ending>> endings = new HashMap<>();
    Set<String> whole = new HashSet<>();
    for (Tasks.Entry entry : entries) {
      if (stands(pipeline.graph(), entry)) {
        whole.add(entry.task());
        endings
            .computeIfAbsent(Task.withoutItem(entry.task()), task -> EnumSet.noneOf(Ending.class))
            .add(
                entry.state() == Tasks.State.DONE
                    ? Ending.DONE
                    : entry.state() == Tasks.State.SKIPPED
                        ? Ending.SKIPPED
                        : Ending.FAILED_ALLOWED);
      }
    }
    Set<String> chosen = redone(run.work(), pipeline);
    return TaskList.of(pipeline).values().stream()
        .map(
            task ->
                run.work().only() != null && !chosen.contains(task.name())
                    ? task.standing(new Task.Standing(Set.of(Ending.DONE), true))
                    : whole.contains(task.name())
                        ? task.standing(
                            new Task.Standing(requireNonNull(endings.get(task.name())), false))
                        : task)
        .toList();
  }

  /** Tells whether a task ended in a way that leaves nothing to do. */
  static boolean stands(Graph graph, Tasks.Entry entry) {
    return entry.state() == Tasks.State.DONE
        || entry.state() == Tasks.State.SKIPPED
        || (entry.state() == Tasks.State.FAILED
            && graph
                .action(entry.task())
                .filter(action -> action.control().allowFailure())
                .isPresent());
  }

  /** Returns the tasks that the work asks for by name, with those that it takes along. */
  private static Set<String> redone(Work work, Pipeline pipeline) {
    Map<String, Task> all = TaskList.of(pipeline);
    Work.Only only = work.only();
    if (only != null) {
      Set<String> chosen = new HashSet<>(only.tasks());
      chosen.addAll(only.upstream() ? pipeline.graph().reach(only.tasks(), true) : Set.of());
      chosen.addAll(only.downstream() ? pipeline.graph().reach(only.tasks(), false) : Set.of());
      // A model cannot be built without its lookups.
      List.copyOf(chosen).stream()
          .flatMap(name -> Stream.ofNullable(all.get(name)))
          .flatMap(task -> task.after().stream())
          .filter(parent -> requireNonNull(all.get(parent)).kind() == Task.Kind.REFERENCE)
          .forEach(chosen::add);
      return chosen;
    }
    String from = work.retry() == null ? null : work.retry().task();
    if (Task.DOWNLOAD.equals(from)) {
      return Sets.difference(all.keySet(), Set.copyOf(pipeline.graph().beforeDownload()));
    }
    return from == null ? Set.of() : pipeline.graph().reach(List.of(from), false);
  }

  /** A refusal is left to the task, which reports it with the model's file. */
  private static boolean hasNothingToBuild(BuildPlanner planner, Pipeline pipeline, Task task) {
    try {
      return planner.plan(pipeline.model(TableName.parse(task.name()))).isEmpty();
    } catch (SluiceException e) {
      return false;
    }
  }
}
