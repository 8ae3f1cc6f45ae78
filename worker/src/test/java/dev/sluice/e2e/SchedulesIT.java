package dev.sluice.e2e;

import static dev.sluice.testing.Temporal.id;
import static dev.sluice.testing.Temporal.result;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.ledger.IntervalState;
import dev.sluice.support.Json;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import io.temporal.client.WorkflowStub;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Schedules on {@code sluice serve}. The first test pauses one and the last resumes it, after a
 * real gap of two minutes. The others run meanwhile.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SchedulesIT {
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
  @Order(3)
  void aLateFileMissesItsDeadlineOnceButNotInABackfill() throws Exception {
    Counter counter =
        Counter.in(
            project,
            "late",
            "1d",
            "schedule: {every: 30s, deadline: 2s, poll: 1s, catchup: false}");
    // A source that has never had a file is another trouble than a late file.
    counter.put(Feed.DAY, "1\n");
    project.sluice("run", "late", "--from", "2025-01-15", "--to", "2025-01-16").exits(0);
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
  @Order(4)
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
