package dev.sluice.workflow;

import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/** Takes one window of a pipeline from download to datamart. */
@WorkflowInterface
public interface RunWorkflow {
  /** Fails, with the reason as its message, unless the outcome is {@link Outcome#DONE}. */
  @WorkflowMethod(name = "Run")
  RunResult run(RunRequest request);
}
