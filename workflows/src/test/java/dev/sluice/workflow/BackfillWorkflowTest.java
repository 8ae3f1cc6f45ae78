package dev.sluice.workflow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BackfillWorkflowTest {
  private final FakeActivities activities = new FakeActivities();
  private TestWorkflowEnvironment temporal;

  @BeforeEach
  void startWorker() {
    temporal =
        TestWorkflowEnvironment.newInstance(
            TestEnvironmentOptions.newBuilder()
                .setWorkflowClientOptions(
                    WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build())
                .build());
    Worker worker =
        temporal.newWorker(
            "test", WorkerOptions.newBuilder().setDefaultDeadlockDetectionTimeout(30_000).build());
    worker.registerWorkflowImplementationTypes(
        BackfillWorkflowImpl.class, RunWorkflowImpl.class, TickWorkflowImpl.class);
    worker.registerActivitiesImplementations(activities);
    temporal.start();
  }

  @AfterEach
  void stopWorker() {
    temporal.close();
  }

  @Test
  void runsEveryWindowOnceAcrossPagesAndNoMoreAtOnceThanAsked() throws IOException {
    activities.pageSize = 4;

    Progress progress =
        backfill("{'pipeline':'p','from':'2025-01-01','to':'2025-01-11','parallel':2}");

    assertThat(progress.total()).isEqualTo(10);
    assertThat(progress.done()).isEqualTo(10);
    assertThat(activities.published).hasSize(30).doesNotHaveDuplicates();
    assertThat(activities.mostAtOnce).hasValue(2);
  }

  @Test
  void aBlockedGateStopsItsChildrenAlone() {
    activities.blocked.add("a 2025-01-01");

    assertThatThrownBy(() -> backfill("{'pipeline':'p','from':'2025-01-01','to':'2025-01-03'}"))
        .cause()
        .hasMessageContaining(
            "Of 2 runs, 0 failed and 1 were blocked. The first: Check failed on a")
        .hasMessageContaining(Problem.BLOCKED);
    assertThat(activities.published)
        .containsExactlyInAnyOrder("c 2025-01-01", "a 2025-01-02", "b 2025-01-02", "c 2025-01-02");
  }

  @Test
  void aStaleTableIsBuiltAgain() throws IOException {
    activities.conflicts.set(2);

    backfill("{'pipeline':'p','from':'2025-01-01','to':'2025-01-02'}");

    assertThat(activities.published).hasSize(3);
    assertThat(activities.builds).hasValue(5);
  }

  @Test
  void aWindowWithNoFilesBuildsNothing() throws IOException {
    activities.storedFiles = 0;

    assertThat(backfill("{'pipeline':'p','from':'2025-01-01','to':'2025-01-02'}").done())
        .isEqualTo(1);
    assertThat(activities.builds).hasValue(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'pipeline':'p','form':'2025-01-01','to':'2025-01-02'}                   | there is no field "form"
          {'pipeline':'p','to':'2025-01-02'}                                       | "from" is missing
          {'pipeline':'p','from':'Monday','to':'2025-01-02'}                       | is not a time
          {'pipeline':'p','from':'2025-01-02','to':'2025-01-02'}                   | "to" must be after "from"
          {'pipeline':'p','from':'2025-01-01','to':'2025-01-02','parallel':0}      | from 1 to 200
          {'pipeline':'p','from':'2025-01-01','to':'2025-01-02','rerun':'yes'}     | must be true or false
          {'pipeline':'p','from':'2025-01-01','to':'2025-01-02','vars':['a']}      | "vars" must be an object
          'gdelt'                                                                  | must be a JSON object
          null                                                                     | must be a JSON object
          """)
  void badInputFailsAtOnceWithAPlainMessage(String input, String message) {
    assertThatThrownBy(() -> backfill(input)).cause().hasMessageContaining(message);
    assertThat(activities.planned).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"3, 3, 0", "15, 15, 1", "1000, 40, 1"})
  void aTickLooksForALateFileUntilTheNextTickAndMissesItsDeadlineOnce(
      int fileComesAt, int looks, int alerts) throws IOException {
    activities.looksUntilTheFileComes.set(fileComesAt);

    start(TickWorkflow.TYPE, "{'pipeline':'p'}");

    assertThat(activities.planned).hasSize(looks);
    assertThat(activities.missedDeadlines).hasValue(alerts);
  }

  private Progress backfill(String input) throws IOException {
    return start(BackfillWorkflow.TYPE, input);
  }

  private Progress start(String type, String input) throws IOException {
    WorkflowStub stub =
        temporal
            .getWorkflowClient()
            .newUntypedWorkflowStub(
                type, WorkflowOptions.newBuilder().setTaskQueue("test").build());
    stub.start(new ObjectMapper().readTree(input.replace('\'', '"')));
    return stub.getResult(Progress.class);
  }
}
