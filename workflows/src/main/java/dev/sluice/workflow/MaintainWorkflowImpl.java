package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Workflow;

/** One activity, which is safe to repeat. */
public final class MaintainWorkflowImpl implements MaintainWorkflow {
  @Override
  public String run() {
    try {
      return Workflow.newActivityStub(Chores.class, Steps.options("tables and raw")).maintain();
    } catch (ActivityFailure e) {
      throw Problem.headline(e);
    }
  }
}
