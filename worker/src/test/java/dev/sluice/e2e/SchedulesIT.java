package dev.sluice.e2e;

import static dev.sluice.testing.Temporal.id;
import static dev.sluice.testing.Temporal.result;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.ledger.IntervalState;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Slack;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import io.temporal.client.WorkflowStub;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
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
  private static Slack slack;
  private static Counter ticker;
  private static Instant pausedAt;

  @BeforeAll
  static void serve() throws Exception {
    project = new Project(temp.resolve("a project"));
    slack = Slack.of(project);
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
    assertThat(slack.subjectsOf("late")).isEmpty();

    counter.fill(absent);
    WorkflowStub tick = temporal.start("Tick", "{'pipeline':'late'}");
    temporal.cli("schedule", "trigger", "--schedule-id", "late");
    Eventually.holds("it alerts", () -> !slack.subjectsOf("late").isEmpty());
    counter.fill(yesterday);
    result(tick);
    temporal.cli("schedule", "trigger", "--schedule-id", "late");

    Eventually.holds(
        "both files are in",
        () -> counter.isDone(absent.span(yesterday)) && slack.subjectsOf("late").size() > 1);
    assertThat(slack.subjectsOf("late"))
        .containsExactly(
            "late " + yesterday.label() + " missed its deadline",
            "late " + yesterday.label() + " has recovered");
    project.sluice("schedule", "delete", "late").exits(0);
    assertThat(project.sluice("schedule", "list").exits(0).out())
        .contains("ticker")
        .doesNotContain("late");
    Histories.offer("tick-late", temporal, id(tick));
  }

  /** Its next tick is up to a day away, so only the resume itself can have started anything. */
  @Test
  @Order(4)
  void aResumeCatchesUpAtOnce() throws Exception {
    Instant today = Instant.now().truncatedTo(ChronoUnit.DAYS);
    int hour = (Instant.now().atZone(ZoneOffset.UTC).getHour() + 22) % 24;
    Jobs jobs =
        Jobs.in(
            project,
            "resumed",
            """
            schedule: {cron: "0 %d * * *", deadline: 10m}
            tasks:
              note: {command: [sh, -c, "echo $SLUICE_DS >> 'FOLDER/days'"]}
            """
                .formatted(hour));
    project
        .sluice(
            "schedule", "apply", "resumed", "--from", today.minus(Duration.ofDays(5)).toString())
        .exits(0);
    project.sluice("schedule", "pause", "resumed").exits(0);
    assertThat(
            temporal
                .cli("schedule", "describe", "--schedule-id", "resumed", "--output", "json")
                .json()
                .at("/schedule/policies/catchupWindow")
                .asText())
        .as("how late a tick that the server missed still fires")
        .isEqualTo("86400s");

    project.sluice("schedule", "resume", "resumed").exits(0);

    String oldest = Times.day(today.minus(Duration.ofDays(5)));
    Eventually.holds("it has caught up", () -> jobs.lines("days").contains(oldest));
    assertThat(jobs.lines("days")).doesNotHaveDuplicates();
    assertThat(slack.subjectsOf("resumed")).isEmpty();
  }

  @Test
  @Order(5)
  void ticksNeitherDoubleARunningCommandNorRepeatAFinishedOne() throws Exception {
    Jobs jobs =
        Jobs.in(
            project,
            "often",
            """
            schedule: {every: 2s}
            tasks:
              send: {command: [sh, -c, "cd 'FOLDER'; echo $SLUICE_DS >> sent; until test -e go; do sleep 0.2; done"]}
              archive: {command: [sh, -c, "cd 'FOLDER'; echo $SLUICE_DS >> tried; exit 1"], depends_on: send}
            """);
    project
        .sluice(
            "schedule",
            "apply",
            "often",
            "--from",
            Instant.now().minus(Duration.ofDays(2)).toString())
        .exits(0);
    jobs.await("sent", 2);
    Eventually.holds(
        "more ticks have come",
        () -> temporal.find("WorkflowId STARTS_WITH 'often/tick'").size() > 3);
    jobs.touch("go");
    jobs.await("tried", 6);
    project.sluice("schedule", "delete", "often").exits(0);

    assertThat(jobs.lines("sent")).doesNotHaveDuplicates();
  }

  @Test
  @Order(6)
  void theDefaultProfileOfTemporalTomlIsUsed(@TempDir Path user) throws Exception {
    Project laptop = new Project(user);
    laptop.environment.put("HOME", user.toString());
    laptop.write(
        ".config/temporalio/temporal.toml",
        "[profile.default]\naddress = \"" + served.note().address() + "\"\n");

    assertThat(laptop.sluice("schedule", "list").exits(0).out()).contains("ticker");
  }

  @Test
  @Order(7)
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

  private static Instant minute() {
    return Instant.now().truncatedTo(ChronoUnit.MINUTES);
  }
}
