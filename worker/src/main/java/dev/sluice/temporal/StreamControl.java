package dev.sluice.temporal;

import dev.sluice.support.Threads;
import dev.sluice.workflow.CollectorWorkflow;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import java.time.Duration;
import java.util.Map;

/** Starts and stops the collector of a pipeline. */
public record StreamControl(ProjectQueue queue, String pipeline) {
  /** Returns false if it is running already. */
  public boolean start(Map<String, String> vars) {
    queue.requireNoForeignWorkers();
    WorkflowOptions options =
        WorkflowOptions.newBuilder()
            .setWorkflowId(queue.scoped(CollectorWorkflow.id(pipeline)))
            .setTaskQueue(queue.name())
            .build();
    try {
      queue
          .client()
          .newUntypedWorkflowStub(CollectorWorkflow.TYPE, options)
          .start(Map.of("pipeline", pipeline, "vars", vars));
      return true;
    } catch (WorkflowExecutionAlreadyStarted e) {
      return false;
    }
  }

  /**
   * Returns false if it was not running. Waits for its last runs, if a worker is there to do them.
   */
  public boolean stop() {
    if (!isRunning()) {
      return false;
    }
    queue.requireNoForeignWorkers(); // The collector would be theirs.
    workflow().cancel();
    while (isRunning() && queue.workers() > 0) {
      Threads.sleep(Duration.ofMillis(200));
    }
    return true;
  }

  public boolean isRunning() {
    try {
      return workflow().describe().getStatus()
          == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING;
    } catch (WorkflowNotFoundException e) {
      return false;
    }
  }

  private WorkflowStub workflow() {
    return queue.client().newUntypedWorkflowStub(queue.scoped(CollectorWorkflow.id(pipeline)));
  }
}
