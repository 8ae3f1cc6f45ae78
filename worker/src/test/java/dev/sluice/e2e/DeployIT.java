package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.temporal.DevServer;
import dev.sluice.temporal.ProjectQueue;
import dev.sluice.temporal.Schedules;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Deployed versions, and several projects on one namespace. */
class DeployIT {
  private static final String SCRIPT =
      """
      #!/bin/sh
      echo "%s $SLUICE_DS" >> "$1/trace"
      until test -e "$1/go"; do sleep 0.2; done
      """;
  private static final String TASKS =
      """
      tasks:
        first: {command: [./scripts/export.sh, 'FOLDER']}
        second: {command: [./scripts/export.sh, 'FOLDER'], depends_on: first}
      """;

  private static DevServer server;
  private static Temporal temporal;

  @TempDir Path temp;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    server = Temporal.startServer(folder, 0);
    temporal = Temporal.at(folder, server.note().address());
  }

  @AfterAll
  static void stop() throws IOException {
    temporal.close();
    server.close();
  }

  @Test
  void aWorkerWithNoFilesRunsWhatIsDeployedAndEachRunKeepsItsVersion() throws Exception {
    Project project = project("shop", "shop");
    Jobs jobs = Jobs.in(project, "jobs", TASKS);
    Counter counter = Counter.in(project, "counter", "1d", "");
    script(project, "one");
    assertThat(project.sluice("deploy", "--note", "The first").exits(0).out())
        .contains(
            "Deployed version 1.", "2 pipelines", "data/counter, which sources read in place");
    assertThat(project.sluice("deploy").exits(0).out()).contains("Version 1 is deployed already.");

    try (Launched worker = project.elsewhere(temp.resolve("empty")).worker()) {
      String backfill = jobs.start(2, "--parallel", "1");
      jobs.await("trace", 1);
      script(project, "two");
      assertThat(project.sluice("deploy").exits(0).out())
          .contains("Deployed version 2.", "scripts/export.sh");
      script(project, "never deployed");
      jobs.touch("go");
      assertThat(Temporal.result(temporal.workflow(backfill)).done())
          .as(worker.output())
          .isEqualTo(2);

      assertThat(project.sluice("deploy", "--rollback").exits(0).out())
          .contains("Rolled back to version 1.");
      assertThat(project.sluice(jobs.run(3)).exits(0).out()).containsPattern("Version +1");

      counter.put(Feed.DAY, "7\n");
      counter.gold("sum(n) * 2");
      assertThat(
              project
                  .sluice("run", "counter", "--from", "2025-01-15", "--to", "2025-01-16")
                  .exits(0)
                  .out())
          .contains("edits that are not deployed");
      assertThat(counter.total()).isEqualTo("7");
    }
    assertThat(jobs.lines("trace"))
        .containsExactly(
            "one 2025-01-01",
            "one 2025-01-01",
            "two 2025-01-02",
            "two 2025-01-02",
            "one 2025-01-03",
            "one 2025-01-03");
    assertThat(jobs.runs()).map(RunRow::deployedVersion).containsExactly(1, 2, 1);
    assertThat(project.sluice("deploy", "--list", "--json").exits(0).json().get(1).toString())
        .contains("\"version\":1", "\"in_use\":true", "The first");
    assertThat(project.sluice("deploy", "--rollback").exits(2).err()).contains("--off");

    project.sluice("deploy", "--off").exits(0);
    project.sluice("run", "counter", "--stale").exits(0);
    assertThat(counter.total()).isEqualTo("14");
  }

  @Test
  void schedulesFollowTheVersionAndKeepTheirPauseAndVariables() throws Exception {
    Project project = project("timed", "timed");
    String yaml =
        "vars: {region: eu}\nschedule: {cron: '0 6 %s 1 *'}\ntasks: {a: {command: ['true']}}";
    Jobs kept = Jobs.in(project, "kept", yaml.formatted(1));
    Jobs dropped = Jobs.in(project, "dropped", yaml.formatted(1));
    assertThat(project.sluice("deploy").exits(0).out()).contains("2 new");
    project.sluice("schedule", "apply", "kept", "--var", "region=us").exits(0);
    project.sluice("schedule", "pause", "kept").exits(0);
    project.sluice("schedule", "pause", "dropped").exits(0);

    kept.write(yaml.formatted(2));
    dropped.write("tasks: {a: {command: ['true']}}");
    assertThat(project.sluice("deploy").exits(0).out()).contains("removed for dropped");

    assertThat(project.sluice("schedule", "list").exits(0).out())
        .contains("0 6 2 1 *", "paused")
        .doesNotContain("dropped");
    try (Home home = project.home()) {
      assertThat(
              new Schedules(ProjectQueue.of(home, temporal.cluster()))
                  .find("kept")
                  .orElseThrow()
                  .vars())
          .containsEntry("region", "us");
    }

    project.sluice("deploy", "--rollback").exits(0);
    assertThat(project.sluice("schedule", "list").exits(0).out())
        .contains("dropped")
        .doesNotContain("0 6 2 1 *", "active");
  }

  @Test
  void aSecondProjectTakesNeitherTheWorkNorTheSchedulesOfTheFirst() throws Exception {
    Project first = project("first", "shared");
    Project second = project("second", "shared");
    String yaml =
        "schedule: {cron: '0 6 %d 1 *'}\n"
            + "tasks: {a: {command: [sh, -c, \"echo >> 'FOLDER/trace'\"]}}";
    Jobs ours = Jobs.in(first, "jobs", yaml.formatted(1));
    Jobs theirs = Jobs.in(second, "jobs", yaml.formatted(2));
    first.sluice("schedule", "apply").exits(0);
    Eventually.holds(
        "the schedule is listed",
        () -> temporal.cli("schedule", "list").out().contains("shared:jobs"));

    assertThat(second.sluice("schedule", "apply").exits(2).err())
        .contains("belongs to another project", "task_queue");
    assertThat(second.sluice("deploy").exits(2).err()).contains("belongs to another project");
    assertThat(second.sluice("schedule", "delete", "jobs").exits(2).err())
        .contains("for this project");
    assertThat(second.launch(List.of("worker")).finish().exits(2).err())
        .contains("the schedules of another project");
    try (Launched worker = first.worker()) {
      Eventually.holds(
          "its polls are seen",
          () -> second.sluice("status").out().contains("workers of another project"));
      assertThat(second.launch(List.of("worker")).finish().exits(2).err())
          .contains("the workers of another project");
      assertThat(second.sluice(theirs.run(1), "--detach").exits(2).err())
          .contains("another project");
      second.sluice(theirs.run(2)).exits(0);

      second.environment.put("SLUICE_TASK_QUEUE", "own");
      second.sluice("schedule", "apply").exits(0);
      assertThat(first.sluice(ours.run(1)).exits(0).out()).as(worker.output()).contains("1 done");
    }
    assertThat(ours.lines("trace")).hasSize(1);
    assertThat(theirs.lines("trace")).hasSize(2);
    assertThat(first.sluice("schedule", "list").exits(0).out())
        .contains("0 6 1 1 *")
        .doesNotContain("0 6 2 1 *");
    assertThat(second.sluice("schedule", "list").exits(0).out())
        .contains("0 6 2 1 *")
        .doesNotContain("0 6 1 1 *");
  }

  private Project project(String name, String queue) {
    Project project = new Project(temp.resolve(name));
    project.environment.putAll(
        Map.of("TEMPORAL_ADDRESS", server.note().address(), "SLUICE_TASK_QUEUE", queue));
    return project;
  }

  private static void script(Project project, String word) throws IOException {
    assertThat(
            project.write("scripts/export.sh", SCRIPT.formatted(word)).toFile().setExecutable(true))
        .isTrue();
  }
}
