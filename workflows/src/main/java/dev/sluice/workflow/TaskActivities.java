package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;

/** The steps of tasks that are not SQL, and of tasks in a pool. */
@ActivityInterface
public interface TaskActivities {
  /** Runs the task's program to its end. */
  void command(Run run, String task);

  /** Notes the start of an activity that another worker serves. */
  void beginTask(Run run, String task);

  void endTask(Run run, String task);

  /** Fails, to be tried again, for as long as the task's pool is full. */
  void takeSlot(Run run, String task);

  void freeSlot(Run run, String task);
}
