package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/** Keeps the warehouse and raw tidy, as the worker's settings say. */
@WorkflowInterface
public interface MaintainWorkflow {
  String TYPE = "Maintain";

  /** The work itself. */
  @ActivityInterface
  interface Chores {
    /** Returns what was done, in words. */
    String maintain();
  }

  @WorkflowMethod(name = TYPE)
  String run();
}
