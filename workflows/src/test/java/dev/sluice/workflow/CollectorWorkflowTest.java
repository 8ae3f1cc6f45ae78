package dev.sluice.workflow;

import static org.assertj.core.api.Assertions.assertThat;

import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowOptions;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class CollectorWorkflowTest {
  /** Each execution has the same bound, so no length of time makes a history longer. */
  @Test
  void itContinuesAsNewWithAShortHistoryAndOutlivesAFailingConnection()
      throws InterruptedException {
    CountDownLatch rounds = new CountDownLatch(CollectorWorkflowImpl.ROUNDS + 3);
    CollectorActivities steps =
        new CollectorActivities() {
          @Override
          public void collect(Work work) {
            throw Problem.failure(Problem.FAILED, "HTTP 403");
          }

          @Override
          public Round planRound(Work work, Instant since) {
            rounds.countDown();
            Window interval = Window.of(since, Duration.ofMinutes(5));
            return new Round(
                work,
                new BackfillActivities.Page(List.of(interval), null, 0, false, false),
                Duration.ZERO,
                false);
          }
        };
    FakeActivities runs = new FakeActivities();
    runs.storedFiles = 0;
    WorkflowClientOptions client =
        WorkflowClientOptions.newBuilder().setDataConverter(Payloads.converter()).build();
    try (var temporal =
        TestWorkflowEnvironment.newInstance(
            TestEnvironmentOptions.newBuilder().setWorkflowClientOptions(client).build())) {
      Worker worker =
          temporal.newWorker(
              "test",
              WorkerOptions.newBuilder().setDefaultDeadlockDetectionTimeout(30_000).build());
      worker.registerWorkflowImplementationTypes(
          CollectorWorkflowImpl.class, RunWorkflowImpl.class);
      worker.registerActivitiesImplementations(steps, runs);
      temporal.start();
      var first =
          temporal
              .getWorkflowClient()
              .newUntypedWorkflowStub(
                  CollectorWorkflow.TYPE, WorkflowOptions.newBuilder().setTaskQueue("test").build())
              .start(Map.of("pipeline", "p"));

      assertThat(rounds.await(2, TimeUnit.MINUTES)).isTrue();

      var history =
          temporal.getWorkflowClient().fetchHistory(first.getWorkflowId(), first.getRunId());
      assertThat(history.getLastEvent().hasWorkflowExecutionContinuedAsNewEventAttributes())
          .isTrue();
      assertThat(history.getEvents()).hasSizeLessThan(4000);
    }
  }
}
