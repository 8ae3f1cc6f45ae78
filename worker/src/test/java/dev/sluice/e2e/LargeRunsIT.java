package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.RunRow;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.testing.Web;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs and ticks that one Temporal history, payload or thread pool would not hold. */
class LargeRunsIT {
  private static final int TASKS = 2400;

  @TempDir static Path temp;
  private static Project project;
  private static Served served;

  @BeforeAll
  static void serve() throws Exception {
    project = new Project(temp);
    served = Served.start(project);
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  /** The tasks are ten chains. One breaks, and a long task stands beside them all. */
  @Test
  void thousandsOfTasksRunOnceEachAcrossExecutions() throws Exception {
    String tasks =
        IntStream.range(0, TASKS)
            .mapToObj(
                n ->
                    "  t%d: {command: [sh, -c, \"cd 'FOLDER'; %s\"]%s}\n"
                        .formatted(
                            n,
                            (n == 1003 ? "test -e mended && " : "") + "echo " + n + " >> trace",
                            n < 10 ? "" : ", depends_on: t" + (n - 10)))
            .collect(joining());
    Jobs jobs =
        Jobs.in(
            project,
            "wide",
            "tasks:\n"
                + "  long: {command: [sh, -c, \"cd 'FOLDER'; until grep -qsx 1500 trace; do sleep"
                + " 1; done\"]}\n"
                + tasks);

    assertThat(project.sluice(jobs.run(1)).exits(1).err())
        .contains("Task t1003 ended with exit code 1");
    assertThat(jobs.lines("trace")).hasSize(TASKS - (TASKS - 1000) / 10).doesNotContain("1013");

    jobs.touch("mended");
    project.sluice("retry", "wide").exits(0);

    List<Integer> order = jobs.lines("trace").stream().map(Integer::valueOf).toList();
    assertThat(order).hasSize(TASKS).doesNotHaveDuplicates();
    assertThat(order.stream().collect(Collectors.groupingBy(n -> n % 10)).values())
        .allSatisfy(chain -> assertThat(chain).isSorted());
    assertThat(served.temporal().histories("WorkflowId='" + jobs.runs().get(1).workflowId() + "'"))
        .hasSizeGreaterThan(1)
        .allSatisfy(
            history ->
                assertThat(history.getEvents())
                    .allMatch(event -> event.getSerializedSize() < 256 << 10));
    new Web(served.console()).get("/pipelines/wide").has(200);
    new Web(served.console()).get("/runs/" + jobs.runs().get(1).id()).has(200);
  }

  @Test
  void aRunThatHasContinuedAsNewIsCancelledWhole() throws Exception {
    String tasks =
        IntStream.range(0, 1100)
            .mapToObj(
                n ->
                    "  t%d: {command: ['true']%s}\n"
                        .formatted(n, n < 3 ? "" : ", depends_on: t" + (n - 3)))
            .collect(joining());
    Jobs jobs =
        Jobs.in(
            project,
            "cancelled",
            "tasks:\n"
                + tasks
                + "  last: {command: [sh, -c, \"echo >> 'FOLDER/trace'; sleep 600\"], depends_on:"
                + " t1099}\n");
    String backfill = jobs.start(1);
    jobs.await("trace", 1);
    RunRow run = jobs.runs().get(0);
    assertThat(served.temporal().workflow(run.workflowId()).describe().getExecution().getRunId())
        .isNotEqualTo(run.id());

    served.temporal().workflow(backfill).cancel();

    Eventually.holds("it has ended", () -> !served.temporal().isRunning(backfill));
    assertThat(jobs.runs().get(0).end().outcome()).isEqualTo(Outcome.CANCELLED);
    Histories.offer("run-continued", served.temporal(), run.workflowId());
  }

  /** Every minute is absent upstream, so the runs are as short as runs can be. */
  @Test
  void aTickRunsAllItsIntervalsAndKeepsItsHistoryShort() throws Exception {
    Counter counter =
        Counter.in(
            project,
            "minutes",
            "1m",
            "intervals_per_run: 1\nschedule: {every: 1h, catchup: false}");
    project.sluice("schedule", "apply", "minutes").exits(0);
    project.sluice("schedule", "pause", "minutes").exits(0);
    Instant due = Instant.EPOCH.plus(Duration.ofDays(7 * 2500));

    served
        .temporal()
        .cli(
            "schedule",
            "backfill",
            "--schedule-id",
            "minutes",
            "--start-time",
            due.toString(),
            "--end-time",
            due.toString());

    String tick = served.temporal().find("WorkflowId='minutes/tick-" + due + "'").get(0);
    assertThat(Temporal.result(served.temporal().workflow(tick)).done()).isEqualTo(60);
    assertThat(
            counter
                .status(new Window(due.minus(Duration.ofHours(1)), due))
                .count(IntervalState.ABSENT))
        .isEqualTo(60);
    assertThat(served.temporal().cluster().client().fetchHistory(tick).getEvents())
        .hasSizeLessThan(40);
    Histories.offer("tick-of-many-intervals", served.temporal(), tick);
  }
}
