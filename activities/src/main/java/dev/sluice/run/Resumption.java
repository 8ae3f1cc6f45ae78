package dev.sluice.run;

import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.BuildPlanner;
import dev.sluice.plan.Goal;
import dev.sluice.plan.TaskList;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The tasks of a new run, of which some need not be done again.
 *
 * @param kept the ledger's entries for those
 */
record Resumption(List<Task> tasks, List<Tasks.Entry> kept) {
  /**
   * A task stays done if nothing before it is run again, and it has nothing to do: it was done and
   * has not been edited, or its table has no stale slice.
   *
   * @param earlier the tasks of the intervals' last run
   * @param editedSources the reference sources whose files have changed
   */
  static Resumption of(
      Run run,
      Pipeline pipeline,
      List<Tasks.Entry> earlier,
      Set<String> editedSources,
      BuildPlanner planner,
      Instant now) {
    Goal goal = Goal.of(run.work());
    String redo = run.work().retry() == null ? null : run.work().retry().task();
    Map<String, Tasks.Entry> doneBefore =
        earlier.stream()
            .filter(entry -> entry.state() == Tasks.State.DONE)
            .collect(Collectors.toMap(Tasks.Entry::task, entry -> entry));
    Set<String> unchanged = new HashSet<>();
    List<Task> tasks = new ArrayList<>();
    List<Tasks.Entry> kept = new ArrayList<>();
    for (Task task : TaskList.of(pipeline).values()) {
      String fingerprint = TaskList.fingerprint(pipeline, task.name());
      Optional<Tasks.Entry> before = Optional.ofNullable(doneBefore.get(task.name()));
      boolean unedited =
          before.filter(entry -> entry.fingerprint().equals(fingerprint)).isPresent();
      boolean undisturbed =
          !Task.DOWNLOAD.equals(redo)
              && !task.name().equals(redo)
              && unchanged.containsAll(task.after());
      boolean same =
          switch (task.kind()) {
            case REFERENCE ->
                undisturbed
                    && unedited
                    && !editedSources.contains(TaskList.reference(pipeline, task.name()).name());
            case TABLE, VIEW ->
                undisturbed
                    && (goal.rebuildsWhatIsFresh()
                        ? unedited
                        : hasNothingToBuild(planner, pipeline, task));
            case COMMAND, ACTIVITY ->
                (undisturbed && unedited)
                    || (goal instanceof Goal.Rebuild rebuild && !rebuild.what().wasAskedFor());
          };
      if (same) {
        unchanged.add(task.name());
        boolean isModel = task.kind() == Task.Kind.TABLE || task.kind() == Task.Kind.VIEW;
        Instant earlierOn = now.minusSeconds(1);
        kept.add(
            before
                .filter(entry -> unedited || !isModel)
                .orElse(
                    new Tasks.Entry(
                        task.name(), Tasks.State.DONE, fingerprint, null, earlierOn, earlierOn)));
      }
      tasks.add(task.asDone(same));
    }
    return new Resumption(tasks, kept);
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
