package dev.sluice.workflow;

import java.util.List;

/**
 * The steps of a run, parents first. It enters the history as data, so an edit to the pipeline
 * cannot break a replay.
 *
 * @param tasks as many as one payload holds; {@link RunActivities#listTasks} gives the rest
 * @param indexed whether the namespace has the {@link Attributes}
 * @param taskCount how many tasks there are in all. It is 0 in the histories of releases whose runs
 *     never continued as new, and recorded no task that was not run.
 * @param beforeDownload how many tasks, at the start of the list, write the files that the download
 *     takes
 */
public record RunPlan(
    Run run, List<Task> tasks, boolean indexed, int taskCount, int beforeDownload) {
  public RunPlan(Run run, List<Task> tasks, boolean indexed) {
    this(run, tasks, indexed, 0, 0);
  }

  boolean isOfEarlierRelease() {
    return taskCount == 0;
  }

  RunPlan withoutTasks() {
    return new RunPlan(run, List.of(), indexed, taskCount, beforeDownload);
  }
}
