package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.temporal.DevServer;
import dev.sluice.temporal.Schedules;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Manual;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import dev.sluice.testing.Tools;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Tasks that are not SQL, on a real server. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TasksIT {
  private Project project;
  private DevServer server;
  private Temporal temporal;
  private Launched worker;

  @BeforeAll
  void start(@TempDir Path temp) throws Exception {
    project = new Project(temp.resolve("project"));
    server = Temporal.startServer(temp.resolve("temporal"), 0);
    temporal = Temporal.at(temp, server.note().address());
    project.environment.putAll(
        Map.of("TEMPORAL_ADDRESS", server.note().address(), "SHOP_LOGIN", "hunter2"));
    worker = project.worker();
  }

  @AfterAll
  void stop() throws IOException {
    worker.close();
    temporal.close();
    server.close();
  }

  @Test
  void aCommandGetsItsIntervalAndItsArgumentsAsText() throws IOException {
    pipeline(
        "args",
        """
        vars: {note: ""}
        tasks:
          show:
            command: [sh, -c, 'echo "$SLUICE_INTERVAL_START $SLUICE_INTERVAL_END $1 $2 $SLUICE_VAR_NOTE $LOGIN"; test -f tried || ! touch tried', sh, "{{ ds }}", "{{ var('note') }}"]
            env: {LOGIN: "{{ env_var('SHOP_LOGIN') }}"}
            retries: 1
          fail:
            command: [sh, -c, "echo denied for $0 >&2; exit 7", "{{ env_var('SHOP_LOGIN') }}"]
            depends_on: show
          never: {command: [touch, never], depends_on: fail}
          slow: {command: [sleep, "600"], timeout: 1s}
        """);
    String note = "'\"; touch $(hacked)";

    assertThat(project.sluice(run("args", 1), "--var", "note=" + note).exits(1).err())
        .contains(
            "Task fail ended with exit code 7",
            "| denied for ***",
            "Cannot run slow: it took longer than its timeout of 1 second")
        .doesNotContain("hunter2", "logs args show --at");

    assertThat(project.sluice("logs", "args", "show").exits(0).out())
        .isEqualTo(
            "2025-01-01T00:00:00Z 2025-01-02T00:00:00Z 2025-01-01 %1$s %1$s ***\n".formatted(note));
    assertThat(project.folder.resolve("never")).doesNotExist();
    assertThat(temporal.histories("SluicePipeline='args'"))
        .isNotEmpty()
        .noneMatch(history -> history.toJson(false).contains("hunter2"));
  }

  @Test
  void aPythonWorkerServesATaskBetweenTwoModels() throws Exception {
    Counter counter =
        Counter.in(
            project,
            "scored",
            "1d",
            Manual.block("tasks.md", "task_queue: python")
                    .replace("gold.daily_revenue", "bronze.scored")
                + "models:\n  gold.scored: {depends_on: score}\n");
    counter.put(Times.parse("2025-01-01"), "3\n");
    Path script = project.write("worker.py", Manual.block("tasks.md", "import asyncio"));

    try (Launched python =
        Launched.start(
            project.folder,
            Map.of("TEMPORAL_ADDRESS", server.note().address(), "PYTHONUNBUFFERED", "1"),
            List.of(Tools.python(), script.toString()))) {
      project.sluice(run("scored", 1)).exits(0);

      assertThat(python.output()).contains("scoring 2025-01-01T00:00:00Z with v2");
    }
    assertThat(counter.total()).isEqualTo("3");
    Histories.offer(
        "run-activity",
        temporal,
        temporal.find("WorkflowType='Run' AND SluicePipeline='scored'").get(0));
  }

  @Test
  void aTaskThatDependsOnItsPastWaitsForItAndThenCatchesUp() throws Exception {
    pipeline(
        "past",
        """
        tasks:
          append:
            command: [sh, -c, 'test $SLUICE_DS != 2025-01-02 -o -f mended && echo $SLUICE_DS >> order']
            depends_on_past: true
        """);

    assertThat(project.sluice(run("past", 4), "--newest-first").exits(1).out())
        .contains(
            "1 done, 2 waiting for the source, 1 failed",
            "Waiting for the interval before, 2025-01-02, which is failed");
    project.write("mended", "");
    assertThat(project.sluice("retry", "past").exits(0).out()).contains("4 done");

    assertThat(project.folder.resolve("order"))
        .hasContent("2025-01-01\n2025-01-02\n2025-01-03\n2025-01-04");
    try (Home home = project.home()) {
      Histories.offer(
          "run-follow-up",
          temporal,
          home.ledger()
              .runs()
              .latest("past", Window.of(Times.parse("2025-01-02"), Duration.ofDays(1)), 1)
              .get(0)
              .workflowId());
    }
  }

  /** Each command holds a lock while it lives, and notes it if another had that already. */
  @Test
  void aPoolHoldsThroughAKilledWorkerAndACancelKillsTheCommand() throws Exception {
    pipeline(
        "pooled",
        """
        pools: {single: 1}
        tasks:
          hold:
            command: [sh, -c, 'flock --nonblock lock sh -c "echo \\$\\$ >> started; test -f quick || exec sleep 600" || touch clashed']
            pool: single
        """);
    String backfill = project.sluice(run("pooled", 3), "--detach").exits(0).out().strip();
    ProcessHandle first = awaitCommand(1);

    worker.kill();
    worker = project.worker();
    ProcessHandle second = awaitCommand(2);
    assertThat(isAlive(first)).isFalse();

    temporal.workflow(backfill).cancel();
    Eventually.holds("it is cancelled", () -> !temporal.isRunning(backfill));
    assertThat(isAlive(second)).isFalse();
    Histories.offer(
        "run-pool-cancelled",
        temporal,
        temporal.find("WorkflowType='Run' AND SluicePipeline='pooled'").get(0));

    project.write("quick", "");
    project.sluice(run("pooled", 3)).exits(0);
    assertThat(Files.readAllLines(project.folder.resolve("started"))).hasSize(5);
    assertThat(project.folder.resolve("clashed")).doesNotExist();
  }

  @Test
  void maintenanceRunsOnItsSchedule() throws Exception {
    project.sluice("maintain", "--schedule", "0 3 1 1 *").exits(0);
    temporal.cli("schedule", "trigger", "--schedule-id", Schedules.MAINTENANCE);

    String workflow = temporal.find("WorkflowType='Maintain'").get(0);
    assertThat(temporal.workflow(workflow).getResult(String.class)).contains("expired 0 snapshots");
    Histories.offer("maintain", temporal, workflow);
    assertThat(project.sluice("maintain", "--schedule", "off").exits(0).out())
        .contains("not scheduled");
  }

  /** Where nothing reaps orphans, one that has ended stays listed, but has no command. */
  private static boolean isAlive(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }

  private ProcessHandle awaitCommand(int number) throws Exception {
    Path started = project.folder.resolve("started");
    Eventually.holds(
        "command " + number + " has started",
        () -> Files.exists(started) && Files.readAllLines(started).size() >= number);
    return ProcessHandle.of(Long.parseLong(Files.readAllLines(started).get(number - 1)))
        .orElseThrow();
  }

  private void pipeline(String name, String yaml) throws IOException {
    project.write("sql/" + name + "/pipeline.yaml", "interval: 1d\nstart: 2025-01-01\n" + yaml);
  }

  private static List<String> run(String pipeline, int days) {
    return List.of("run", pipeline, "--from", "2025-01-01", "--to", "2025-01-0" + (1 + days));
  }
}
