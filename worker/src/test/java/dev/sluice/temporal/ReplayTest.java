package dev.sluice.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.pipeline.Library;
import dev.sluice.support.Disk;
import dev.sluice.testing.Histories;
import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.TaskQueues;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.common.WorkflowExecutionHistory;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.testing.WorkflowReplayer;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Today's workflow code replays the histories that a real server recorded for earlier code. */
class ReplayTest {
  static List<Path> histories() {
    return Disk.list(Histories.FOLDER).stream().flatMap(set -> Disk.list(set).stream()).toList();
  }

  @Test
  void everyHistoryReplays() throws Exception {
    List<WorkflowExecutionHistory> histories =
        histories().stream()
            .map(
                file ->
                    WorkflowExecutionHistory.fromJson(
                        Library.text(file), file.getFileName().toString()))
            .toList();
    assertThat(
            histories.stream()
                .map(
                    history ->
                        history
                                .getEvents()
                                .get(0)
                                .getWorkflowExecutionStartedEventAttributes()
                                .getWorkflowType()
                                .getName()
                            + "WorkflowImpl")
                .distinct())
        .containsExactlyInAnyOrderElementsOf(
            Workers.WORKFLOWS.stream().map(Class::getSimpleName).toList());

    WorkflowClientOptions client =
        WorkflowClientOptions.newBuilder().setDataConverter(Payloads.converter()).build();
    try (TestWorkflowEnvironment temporal =
        TestWorkflowEnvironment.newInstance(
            TestEnvironmentOptions.newBuilder().setWorkflowClientOptions(client).build())) {
      Worker worker =
          temporal.newWorker(
              TaskQueues.DEFAULT,
              WorkerOptions.newBuilder().setDefaultDeadlockDetectionTimeout(30_000).build());
      worker.registerWorkflowImplementationTypes(Workers.WORKFLOWS.toArray(Class<?>[]::new));

      assertThat(WorkflowReplayer.replayWorkflowExecutions(histories, false, worker).allErrors())
          .map(error -> error.workflowId + ": " + error.exception)
          .isEmpty();
    }
  }
}
