package dev.sluice.workflow;

import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.ChildWorkflowFailure;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.Workflow;

/**
 * A backfill that another workflow starts and awaits. Its runs count as those of the given batch.
 */
final class ChildBackfill {
  private ChildBackfill() {}

  /** Returns how far it came, also if it failed. */
  static Progress run(String purpose, BackfillRequest request, Batch batch) {
    String id =
        String.join(
            "/",
            request.work().pipeline(),
            purpose,
            request.range().label(),
            Workflow.randomUUID().toString().substring(0, 6));
    try {
      return Workflow.newUntypedChildWorkflowStub(
              BackfillWorkflow.TYPE, ChildWorkflowOptions.newBuilder().setWorkflowId(id).build())
          .execute(
              Progress.class,
              BackfillInput.of(request),
              new BackfillWorkflow.Carried(request, batch, Progress.NONE));
    } catch (ChildWorkflowFailure e) {
      return e.getCause() instanceof ApplicationFailure failure
              && failure.getDetails().getSize() > 0
          ? failure.getDetails().get(Progress.class)
          : new Progress(1, 0, 0, 1, 0, 0, 0, false, Problem.of(id, e).message());
    }
  }
}
