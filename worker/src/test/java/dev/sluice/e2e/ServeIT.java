package dev.sluice.e2e;

import static dev.sluice.testing.Temporal.id;
import static dev.sluice.testing.Temporal.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Uninterruptibles;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import dev.sluice.demo.GdeltSample;
import dev.sluice.ledger.IntervalState;
import dev.sluice.status.Status;
import dev.sluice.support.Json;
import dev.sluice.support.ProcessId;
import dev.sluice.temporal.ServerNote;
import dev.sluice.testing.Browser;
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
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * One {@code sluice serve}, driven with Temporal's own tools. The order matters only to the first
 * test and the last two: a schedule stays paused while the others run, so that a real gap opens.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ServeIT {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  @TempDir static Path temp;
  private static Project project;
  private static Served served;
  private static Temporal temporal;
  private static FeedServer slack;
  private static Counter ticker;
  private static Instant pausedAt;

  @BeforeAll
  static void serve() throws Exception {
    project = new Project(temp.resolve("a project"));
    slack = new FeedServer(temp);
    slack.fault = request -> FeedServer.status(200).build();
    project.environment.put("SLUICE_ALERT_WEBHOOK", slack.url());
    served = Served.start(project);
    temporal = served.temporal();
  }

  @AfterAll
  static void stop() {
    served.close();
    slack.close();
  }

  @Test
  @Order(1)
  void aScheduleTicksAndIsPaused() throws Exception {
    ticker = Counter.in(project, "ticker", "1m", "schedule: {every: 2s}");
    ticker.fill(
        new Window(minute().minus(Duration.ofMinutes(10)), minute().plus(Duration.ofMinutes(30))));
    Window past = new Window(minute().minus(Duration.ofMinutes(5)), minute());

    assertThat(project.sluice("schedule", "apply", "--from", past.from().toString()).exits(0).out())
        .contains("ticker", "every 2s", "active");

    Eventually.holds("it has caught up", () -> ticker.isDone(past));
    project.sluice("schedule", "pause", "ticker").exits(0);
    pausedAt = minute();
    assertThat(
            project
                .sluice("schedule", "apply", "ticker", "--json")
                .exits(0)
                .json()
                .at("/0/state")
                .asText())
        .isEqualTo("paused");
    assertThat(
            ticker
                .status(Window.of(past.from().minus(MINUTE), MINUTE))
                .count(IntervalState.NOT_RUN))
        .isEqualTo(1);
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

  @ParameterizedTest
  @CsvSource({
    "Run, FirstWorkflowTask",
    "Run, LastWorkflowTask",
    "Backfill, FirstWorkflowTask",
    "Backfill, LastWorkflowTask"
  })
  void aResetTriesAgain(String type, String point) throws Exception {
    String name = (type + point).toLowerCase(Locale.ROOT);
    Counter counter = Counter.in(project, name, "1d", "");
    counter.put(Feed.DAY, "7\n");
    counter.gold("nonsense");
    project.sluice("run", name, "--from", "2025-01-15", "--to", "2025-01-16").exits(1);
    String failed =
        temporal
            .find(
                "WorkflowType='%s' AND SluicePipeline='%s' AND SluiceOutcome='failed'"
                    .formatted(type, name))
            .get(0);
    counter.gold("sum(n)");

    temporal.cli(
        "workflow", "reset", "--workflow-id", failed, "--type", point, "--reason", "mended");

    temporal.workflow(failed).getResult(3, TimeUnit.MINUTES, JsonNode.class);
    assertThat(counter.isDone(Window.of(Feed.DAY, Duration.ofDays(1)))).isTrue();
    assertThat(counter.total()).isEqualTo("7");
    if (type.equals("Run") && point.startsWith("Last")) {
      Histories.offer("run-reset", temporal, failed);
    }
  }

  @Test
  void theWebUiShowsWhyARunIsBlockedAndResetsIt() throws Exception {
    Feed feed = new Feed(temp.resolve("feed"));
    List<List<String>> rows = Feed.rows(96, 100);
    rows.subList(0, 20).forEach(row -> row.set(GdeltSample.GOLDSTEIN, "99"));
    feed.put(96, rows);
    try (FeedServer server = new FeedServer(feed.root);
        Browser browser = Browser.open()) {
      project.sluice(Feed.run(server.url(), 96, 97)).exits(3);
      String run =
          temporal
              .find("WorkflowType='Run' AND SluicePipeline='gdelt' AND SluiceOutcome='blocked'")
              .get(0);
      Histories.offer("run-blocked", temporal, run);
      Page page = browser.page();

      page.navigate(served.note().ui() + "/namespaces/default/workflows");
      page.getByText(run).first().click();
      page.getByText("Check bad_rows: 20 of 100 records (20%) are bad in " + Feed.name(96))
          .first()
          .waitFor();
      browser.screenshot("blocked-run");

      feed.put(96, Feed.rows(96, 100));
      page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName("Reset")).first().click();
      var dialog =
          page.getByRole(AriaRole.DIALOG, new Page.GetByRoleOptions().setName("Reset Workflow"));
      dialog.getByTestId("workflow-reset-event-id-select-button").click();
      dialog.getByRole(AriaRole.OPTION).last().click();
      dialog.getByText("Confirm").click();

      temporal.find("WorkflowId='" + run + "' AND ExecutionStatus='Completed'");
      assertThat(
              project.value(
                  "select sum(num_events) from datamart.fact_events_event_code where added_date ="
                      + " '2025-01-16'"))
          .isEqualTo("100");
    }
  }

  @Test
  void aLateFileMissesItsDeadlineOnceButNotInABackfill() throws Exception {
    Counter counter =
        Counter.in(
            project,
            "late",
            "1d",
            "schedule: {every: 30s, deadline: 2s, poll: 1s, catchup: false}");
    Window yesterday = counter.cadence().intervalAt(Instant.now().minus(Duration.ofDays(1)));
    Eventually.holds(
        "no tick is due before the pause", () -> Instant.now().getEpochSecond() % 30 < 15);
    project.sluice("schedule", "apply", "late").exits(0);
    project.sluice("schedule", "pause", "late").exits(0);
    String past = yesterday.from().toString();

    temporal.cli(
        "schedule",
        "backfill",
        "--schedule-id",
        "late",
        "--start-time",
        past,
        "--end-time",
        past,
        "--overlap-policy",
        "AllowAll");
    temporal.find("WorkflowId='late/tick-" + past + "' AND ExecutionStatus='Completed'");
    Window absent = counter.cadence().intervalAt(yesterday.from().minusSeconds(1));
    assertThat(counter.status(absent).count(IntervalState.ABSENT)).isEqualTo(1);
    assertThat(alertsOf("late")).isEmpty();

    counter.fill(absent);
    WorkflowStub tick = temporal.start("Tick", "{'pipeline':'late'}");
    temporal.cli("schedule", "trigger", "--schedule-id", "late");
    Eventually.holds("it alerts", () -> !alertsOf("late").isEmpty());
    counter.fill(yesterday);
    result(tick);
    temporal.cli("schedule", "trigger", "--schedule-id", "late");

    Eventually.holds(
        "both files are in",
        () -> counter.isDone(absent.span(yesterday)) && alertsOf("late").size() > 1);
    assertThat(alertsOf("late"))
        .containsExactly(
            "late " + yesterday.label() + " missed its deadline",
            "late " + yesterday.label() + " has recovered");
    project.sluice("schedule", "delete", "late").exits(0);
    assertThat(project.sluice("schedule", "list").exits(0).out())
        .contains("ticker")
        .doesNotContain("late");
    Histories.offer("tick-late", temporal, id(tick));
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

  @Test
  @Order(2)
  void aLegacyCronWorkflowIsStarted() throws Exception {
    Counter counter = Counter.in(project, "legacy", "1m", "");
    counter.fill(new Window(minute().minus(MINUTE), minute().plus(Duration.ofMinutes(30))));

    WorkflowStub cron =
        temporal.start(
            "Tick", "{'pipeline':'legacy'}", "--cron", "* * * * *", "--workflow-id", "legacy-cron");

    assertThat(temporal.isRunning(id(cron))).isTrue();
  }

  @Test
  @Order(Integer.MAX_VALUE - 1)
  void theResumedScheduleFillsItsGap() throws Exception {
    // The tick itself runs the last whole minute, so the gap must be longer than that.
    Window gap = Window.of(pausedAt, Duration.ofMinutes(2));
    Eventually.holds("a gap has opened", () -> Instant.now().isAfter(gap.to()));
    assertThat(ticker.status(gap).count(IntervalState.NOT_RUN)).isEqualTo(2);
    assertThat(project.status("legacy").at("/intervals/done").asInt())
        .as("minutes that the cron workflow ran")
        .isPositive();

    project.sluice("schedule", "resume", "ticker").exits(0);

    Eventually.holds("the gap is filled", () -> ticker.isDone(gap));
    Histories.offer("backfill-catch-up", temporal, "ticker/catch-up");
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void itStopsCleanlyAndKeepsItsSchedules() throws Exception {
    assertThat(project.sluice("doctor").exits(0).out()).contains("1 worker");
    assertThat(project.launch(List.of("serve")).finish().exits(2).err())
        .contains("Another server has this home");

    served.process().kill();
    assertThat(project.sluice("status").exits(0).out()).contains("No worker is polling");
    assertThat(project.sluice("doctor").exits(1).out())
        .contains("FAILED  temporal", "sluice worker");
    ServerNote orphan = served.note();
    served.close();
    served = Served.start(project);
    assertThat(ProcessId.find(orphan.process())).isEmpty();
    assertThat(project.sluice("schedule", "list").exits(0).out()).contains("ticker");

    served.process().process().destroy();

    assertThat(served.process().finish().exits(0).err()).contains("Stopped.");
    assertThat(ProcessId.find(served.note().process())).isEmpty();
    assertThat(project.sluice("schedule", "list").exits(2).err())
        .contains("needs a Temporal server");
  }

  private static List<String> alertsOf(String pipeline) {
    return slack.requests.stream()
        .map(
            request ->
                Json.readMap(request.getBody().utf8())
                    .get("text")
                    .replaceFirst("(?s)\\*Sluice: (.*?)\\*.*", "$1"))
        .filter(subject -> subject.startsWith(pipeline + " "))
        .toList();
  }

  private static Instant minute() {
    return Instant.now().truncatedTo(ChronoUnit.MINUTES);
  }
}
