package dev.sluice.workflow;

import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.ParentClosePolicy;
import io.temporal.failure.ApplicationFailure;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.ChildWorkflowStub;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import org.jspecify.annotations.Nullable;

/** A backfill that another workflow starts. */
final class ChildBackfill {
  private final String id;
  private final ChildWorkflowStub stub;
  private final Promise<Progress> result;

  /** With a batch, its runs count as that batch's. */
  ChildBackfill(
      String purpose,
      BackfillRequest request,
      @Nullable Batch batch,
      ParentClosePolicy whenParentCloses) {
    this.id =
        String.join(
            "/",
            request.work().pipeline(),
            purpose,
            request.range().label(),
            Workflow.randomUUID().toString().substring(0, 6));
    this.stub =
        Workflow.newUntypedChildWorkflowStub(
            BackfillWorkflow.TYPE,
            ChildWorkflowOptions.newBuilder()
                .setWorkflowId(id)
                .setParentClosePolicy(whenParentCloses)
                .build());
    this.result =
        stub.executeAsync(
            Progress.class,
            BackfillInput.of(request),
            new BackfillWorkflow.Carried(request, batch, Progress.NONE));
  }

  /** Starts one and waits for it. */
  static Progress run(String purpose, BackfillRequest request, Batch batch) {
    return new ChildBackfill(
            purpose, request, batch, ParentClosePolicy.PARENT_CLOSE_POLICY_TERMINATE)
        .ended()
        .get();
  }

  Promise<WorkflowExecution> started() {
    return stub.getExecution();
  }

  /** Gives how far it came, also if it failed. */
  Promise<Progress> ended() {
    return result.exceptionally(
        error ->
            error.getCause() instanceof ApplicationFailure failure
                    && failure.getDetails().getSize() > 0
                ? failure.getDetails().get(Progress.class)
                : new Progress(
                    1, 0, 0, 1, 0, 0, 0, false, Problem.causedBy(id, error.getCause()).message()));
  }
}
