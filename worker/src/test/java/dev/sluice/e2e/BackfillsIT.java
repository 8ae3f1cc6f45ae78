package dev.sluice.e2e;

import static dev.sluice.testing.Temporal.id;
import static dev.sluice.testing.Temporal.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.ledger.IntervalState;
import dev.sluice.status.Status;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Progress;
import dev.sluice.workflow.Window;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.CanceledFailure;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Backfills on {@code sluice serve}, started and steered with Temporal's command line. */
class BackfillsIT {
  @TempDir static Path temp;
  private static Project project;
  private static Served served;
  private static Temporal temporal;

  @BeforeAll
  static void serve() throws Exception {
    project = new Project(temp.resolve("a project"));
    Counter.in(project, "ticker", "1m", "");
    served = Served.start(project);
    temporal = served.temporal();
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  @Test
  void theTemporalCommandLoadsRealData() throws Exception {
    try (FeedServer gdelt = new FeedServer(RealData.path("gdelt"))) {
      String input =
          "{'pipeline':'gdelt','from':'2025-01-15','to':'2025-01-16','vars':{'base_url':'%1$s','lookups_url':'%1$s/lookups'}}";

      assertThat(result(temporal.start("Backfill", input.formatted(gdelt.url()))).done())
          .isEqualTo(1);
    }

    assertThat(
            project.value(
                "select sum(num_events), sum(num_mentions) from datamart.fact_events_event_code"
                    + " where added_date = '2025-01-15'"))
        .isEqualTo("12175|56157");
    String run =
        temporal
            .find(
                "WorkflowType='Run' AND SluicePipeline='gdelt' AND SluiceOutcome='done' AND"
                    + " SluiceWindowStart < '2025-01-15T01:00:00Z'")
            .get(0);
    assertThat(run).startsWith("gdelt/2025-01-15/");
    assertThat(temporal.cluster().client().fetchHistory(run).getEvents())
        .allMatch(event -> event.getSerializedSize() < 16 << 10)
        .filteredOn(event -> event.hasActivityTaskScheduledEventAttributes())
        .map(
            event ->
                event.getActivityTaskScheduledEventAttributes().getActivityType().getName()
                    + " "
                    + event.getUserMetadata().getSummary().getData().toStringUtf8())
        .containsSubsequence(
            "Download \"2025-01-15\"",
            "Bronze \"bronze.gdelt_events\"",
            "Gate \"bronze.gdelt_events\"",
            "Silver \"silver.gdelt_events\"",
            "Gate \"silver.gdelt_events\"",
            "Gold \"gold.gdelt_country_daily\"",
            "Datamart \"datamart.dim_countries\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          Backfill | {'pipeline':'ticker','from':'2025-01-01','too':'2025-01-02'} | there is no field "too"
          Backfill | {'pipeline':'tickr','last':'1d'}                             | Did you mean 'ticker'?
          Backfill | {'pipeline':'ticker','last':'1d','vars':{'uri':'x'}}         | Did you mean 'url'?
          Tick     | ['ticker']                                                   | must be a JSON object
          """)
  void badInputFailsTheWorkflow(String type, String input, String message) throws Exception {
    WorkflowStub workflow = temporal.start(type, input);

    assertThatThrownBy(() -> result(workflow))
        .isInstanceOf(WorkflowFailedException.class)
        .cause()
        .hasMessageContaining(message);
  }

  @Test
  void aBackfillIsPausedEditedResumedAndCancelled() throws Exception {
    Counter counter = Counter.in(project, "steered", "1d", "");
    Window year = Window.of(Feed.DAY, Duration.ofDays(365));
    counter.fill(year);
    Semaphore answers = new Semaphore(0);
    try (FeedServer feed = new FeedServer(counter.data())) {
      feed.fault =
          request -> {
            answers.acquireUninterruptibly();
            return null;
          };
      WorkflowStub backfill =
          temporal.start(
              "Backfill",
              "{'pipeline':'steered','from':'2025-01-15','to':'2026-01-15','parallel':1,'vars':{'url':'%s'}}"
                  .formatted(feed.url()));
      Eventually.holds("a run is downloading", () -> feed.requests.size() == 1);

      temporal.cli("workflow", "signal", "--workflow-id", id(backfill), "--name", "pause");
      counter.gold("this is no SQL");
      answers.release();
      Eventually.holds(
          "that run has ended", () -> backfill.query("progress", Progress.class).running() == 0);
      assertThat(backfill.query("progress", Progress.class))
          .isEqualTo(new Progress(365, 1, 0, 0, 0, 0, 1, true, null));

      counter.gold("sum(n) * 1");
      temporal.cli(
          "workflow",
          "signal",
          "--workflow-id",
          id(backfill),
          "--name",
          "parallel",
          "--input",
          "4");
      temporal.cli("workflow", "signal", "--workflow-id", id(backfill), "--name", "resume");
      Eventually.holds("four runs are downloading", () -> feed.requests.size() == 5);
      assertThat(
              temporal
                  .cli("workflow", "query", "--workflow-id", id(backfill), "--name", "progress")
                  .out())
          .contains("\"running\":4");

      answers.release(2);
      Eventually.holds(
          "a run is past its first gate",
          () -> !project.value("select count(*) from bronze.steered").equals("1"));
      temporal.cli("workflow", "cancel", "--workflow-id", id(backfill));
      assertThatThrownBy(() -> result(backfill)).hasCauseInstanceOf(CanceledFailure.class);
      answers.release(100);
      Histories.offer("backfill-steered", temporal, id(backfill));
      Histories.offer(
          "run-cancelled",
          temporal,
          temporal.find("WorkflowType='Run' AND SluiceOutcome='cancelled'").get(0));
    }

    Status status = counter.status(year);
    assertThat(status.count(IntervalState.RUNNING)).isZero();
    assertThat(status.count(IntervalState.FAILED)).isPositive();
    assertThat(counter.total())
        .isEqualTo(project.value("select count(*) from bronze.steered"))
        .isEqualTo(String.valueOf(status.count(IntervalState.DONE)));
  }

  @Test
  void aLiveRunGoesThroughWhileABackfillHoldsEveryDownload() throws Exception {
    Counter counter = Counter.in(project, "busy", "1h", "");
    Window live = counter.cadence().intervalAt(Instant.now().minus(Duration.ofHours(1)));
    counter.fill(live);
    CountDownLatch released = new CountDownLatch(1);
    try (FeedServer feed = new FeedServer(counter.data())) {
      feed.fault =
          request -> {
            Uninterruptibles.awaitUninterruptibly(released);
            return null;
          };
      String backfill =
          project
              .sluice(
                  "run",
                  "busy",
                  "--from",
                  "2025-01-01",
                  "--to",
                  "2025-01-04",
                  "--var",
                  "url=" + feed.url(),
                  "--detach")
              .exits(0)
              .out()
              .strip();
      Eventually.holds("every download is held", () -> feed.requests.size() == 8);

      result(temporal.start("Tick", "{'pipeline':'busy'}"));

      assertThat(counter.isDone(live)).isTrue();
      temporal.cli("workflow", "terminate", "--workflow-id", backfill);
      Eventually.holds(
          "its runs show as failed",
          () -> project.status("busy").at("/intervals/running").asInt() == 0);
      released.countDown();
    }
  }
}
