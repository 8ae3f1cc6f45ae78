package dev.sluice.temporal;

import com.google.protobuf.Timestamp;
import dev.sluice.alert.Trouble;
import dev.sluice.ledger.Incidents;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.PendingActivityState;
import io.temporal.api.enums.v1.TaskQueueType;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.history.v1.WorkflowTaskFailedEventAttributes;
import io.temporal.api.workflow.v1.PendingActivityInfo;
import io.temporal.api.workflow.v1.PendingWorkflowTaskInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowExecutionMetadata;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Finds the workflows of a task queue that Temporal shows as running, and that cannot go on. */
final class Stalls {
  /** A busy worker can let a workflow task time out once or twice. */
  private static final int FAILING_FROM_ATTEMPT = 3;

  private static final Duration LONGEST_UNSERVED = Duration.ofSeconds(10);
  private static final int SHOWN_FOR_A_PIPELINE = 3;

  private final ProjectQueue queue;
  private final Cluster cluster;
  private final Map<String, Boolean> polled = new HashMap<>();
  private final Map<WorkflowExecution, String> pipelines = new HashMap<>();
  private final List<Trouble> found = new ArrayList<>();

  Stalls(ProjectQueue queue) {
    this.queue = queue;
    this.cluster = queue.cluster();
  }

  List<Trouble> find() {
    List<WorkflowExecution> running;
    try (var listed = cluster.client().listExecutions(queue.runningQuery())) {
      running = listed.map(WorkflowExecutionMetadata::getExecution).toList();
    }
    for (WorkflowExecution workflow : running) {
      try {
        examine(cluster.describe(workflow));
      } catch (StatusRuntimeException e) {
        if (e.getStatus().getCode() != io.grpc.Status.Code.NOT_FOUND) {
          throw e;
        }
      }
    }
    return found;
  }

  private void examine(DescribeWorkflowExecutionResponse workflow) {
    if (workflow.getWorkflowExecutionInfo().hasCloseTime()) {
      return;
    }
    WorkflowExecution execution = workflow.getWorkflowExecutionInfo().getExecution();
    PendingWorkflowTaskInfo task = workflow.getPendingWorkflowTask();
    if (task.getAttempt() >= FAILING_FROM_ATTEMPT) {
      add(
          Incidents.Kind.FAILING_WORKFLOW,
          pipelineOf(workflow),
          () ->
              ("The workflow %s is stuck: its workflow task keeps failing. %s\n"
                      + "Temporal tries it again until a worker can do it. To give up: temporal"
                      + " workflow terminate --workflow-id %1$s")
                  .formatted(execution.getWorkflowId(), cause(execution)));
    }
    if (workflow.hasPendingWorkflowTask() && isOld(task.getScheduledTime()) && !isServed()) {
      add(Incidents.Kind.UNSERVED_QUEUE, "", () -> queue.whyUnserved().orElse(""));
    }
    for (PendingActivityInfo activity : workflow.getPendingActivitiesList()) {
      String wanted = activity.getActivityOptions().getTaskQueue().getName();
      if (activity.getState() != PendingActivityState.PENDING_ACTIVITY_STATE_SCHEDULED
          || !isOld(activity.getScheduledTime())
          || wanted.isEmpty()) {
        continue;
      }
      if (wanted.equals(queue.name())) {
        if (!isServed()) {
          add(Incidents.Kind.UNSERVED_QUEUE, "", () -> queue.whyUnserved().orElse(""));
        }
      } else if (!polled.computeIfAbsent(
          wanted, name -> !queue.pollers(name, TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY).isEmpty())) {
        add(
            Incidents.Kind.UNSERVED_QUEUE,
            pipelineOf(workflow),
            () ->
                "The activity %s waits on the task queue '%s', which no worker polls. Start its worker. If the task's task_queue is wrong, mend it, cancel the run and run it again."
                    .formatted(activity.getActivityType().getName(), wanted));
      }
    }
  }

  private boolean isServed() {
    return polled.computeIfAbsent(queue.name(), name -> queue.workers() > 0);
  }

  private void add(Incidents.Kind kind, String pipeline, Supplier<String> message) {
    long alike =
        found.stream()
            .filter(other -> other.kind() == kind && other.pipeline().equals(pipeline))
            .count();
    if (alike < (pipeline.isEmpty() ? 1 : SHOWN_FOR_A_PIPELINE)) {
      Trouble trouble = new Trouble(kind, pipeline, message.get());
      if (!found.contains(trouble) && !trouble.message().isEmpty()) {
        found.add(trouble);
      }
    }
  }

  /** Temporal records the first of a row of failures. */
  private String cause(WorkflowExecution execution) {
    for (HistoryEvent event : cluster.lastEvents(execution)) {
      if (event.hasWorkflowTaskTimedOutEventAttributes()) {
        return "It times out, so a worker may be overloaded, or may die on it.";
      }
      if (event.hasWorkflowTaskFailedEventAttributes()) {
        WorkflowTaskFailedEventAttributes failed = event.getWorkflowTaskFailedEventAttributes();
        io.temporal.api.failure.v1.Failure failure = failed.getFailure();
        while (failure.hasCause()) {
          failure = failure.getCause();
        }
        String message = failure.getMessage().strip();
        return "The error is: "
            + Words.clip(message.isEmpty() ? failed.getCause().name() : message, 500);
      }
    }
    return "The Temporal Web UI has the error.";
  }

  /** A workflow can be stuck before it has set its search attributes, so its input is read. */
  private String pipelineOf(DescribeWorkflowExecutionResponse workflow) {
    return pipelines.computeIfAbsent(
        workflow.getWorkflowExecutionInfo().getExecution(),
        execution ->
            cluster
                .firstInput(execution)
                .map(input -> input.findPath("pipeline").asText(""))
                .filter(Values::isName)
                .orElse(""));
  }

  private static boolean isOld(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds()).plus(LONGEST_UNSERVED).isBefore(Instant.now());
  }
}
