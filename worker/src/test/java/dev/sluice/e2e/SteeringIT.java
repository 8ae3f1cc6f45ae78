package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Eventually;
import dev.sluice.testing.Histories;
import dev.sluice.testing.JobPipeline;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.testing.Web;
import dev.sluice.workflow.Outcome;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Waits, marks and runs of parts of a graph, on a server. */
class SteeringIT {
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

  @Test
  void aJobStartsAnewFromEachPlace() throws Exception {
    JobPipeline job =
        JobPipeline.in(
            project,
            "often",
            "schedule: {every: 1h}\ntasks: {a: {command: [sh, -c, echo >> often]}}");

    job.run().exits(0);
    Temporal.result(served.temporal().start("Backfill", "{'pipeline':'often'}"));
    new Web(served.console()).post("/api/pipelines/often/backfill", "{}").has(202);
    project.sluice("schedule", "apply", "often").exits(0);
    project.sluice("schedule", "pause", "often").exits(0);
    served.temporal().cli("schedule", "trigger", "--schedule-id", "often");

    Eventually.holds("it has run four times", () -> job.lines("often").size() >= 4);
    new Web(served.console()).get("/pipelines/often").has(200);
  }

  @Test
  void waitsHoldNoSlotAndOutlastARestart() throws Exception {
    JobPipeline job =
        JobPipeline.in(
            project,
            "waits",
            """
            pools: {one: 1}
            tasks:
              sensor: {command: [test, -e, arrived], wait: {every: 1s}, pool: one}
              other: {command: [sleep, 1], pool: one}
              ask: {approval: Go on}
              last: {command: [sh, -c, echo >> waited], depends_on: [sensor, ask]}
            """);
    String backfill = job.run("--detach").exits(0).out().strip();
    job.await("other", "done");
    assertThat(project.sluice("status", "waits").exits(0).out())
        .contains("sluice approve waits ask", "a sensor");

    served.close();
    served = Served.start(project);
    project.write("arrived", "");
    job.await("sensor", "done");
    assertThat(job.lines("waited")).isEmpty();
    served
        .temporal()
        .cli(
            "workflow",
            "signal",
            "--workflow-id",
            job.runs().get(0).workflowId(),
            "--name",
            "approve");

    Temporal.result(served.temporal().workflow(backfill));
    assertThat(job.lines("waited")).hasSize(1);
    Histories.offer("run-that-waits", served.temporal(), job.runs().get(0).workflowId());
  }

  @Test
  void aRejectionAndAVainWaitFailTheirTasks() throws Exception {
    JobPipeline job =
        JobPipeline.in(
            project,
            "refused",
            """
            tasks:
              ask: {approval: Go on}
              vain: {sql: select false, wait: {every: 1s, for: 1s}}
              after: {command: ['true'], depends_on: ask}
            """);
    job.run("--detach").exits(0);
    job.await("ask", "waiting");

    project.sluice("reject", "refused", "ask", "--reason", "Too early").exits(0);

    Eventually.holds("it has ended", () -> job.runs().get(0).end() != null);
    assertThat(job.states())
        .containsEntry("vain", "failed")
        .containsEntry("after", "upstream_failed");
    assertThat(job.runs().get(0).end().message()).contains("Too early", "in vain");
  }

  @Test
  void aMarkLetsARunGoOnButPublishesNoTable() throws Exception {
    project.write(
        "sql/marked/gold/bad.sql",
        "{{ config(materialized='table') }}\nselect cast(null as int64) as n");
    JobPipeline job =
        JobPipeline.in(
            project,
            "marked",
            """
            models: {gold.bad: {depends_on: broken, checks: {has_n: {not_null: n}}}}
            tasks:
              stuck: {command: [sleep, 600]}
              broken: {command: [sh, -c, "echo >> broken; false"], depends_on: stuck}
            """);
    job.run("--detach").exits(0);
    job.await("stuck", "running");

    new Web(served.console())
        .post(
            "/api/runs/" + job.runs().get(0).id() + "/tasks/stuck/mark",
            "{\"state\":\"done\",\"reason\":\"Seen to\"}")
        .has(200);
    Eventually.holds("it has ended", () -> job.runs().get(0).end() != null);
    assertThat(job.states())
        .containsEntry("stuck", "done")
        .containsEntry("gold.bad", "upstream_failed");
    Histories.offer("run-with-a-mark", served.temporal(), job.runs().get(0).workflowId());

    assertThat(project.sluice("mark", "marked", "broken", "done", "--reason", "By hand").err())
        .contains("has_n");
    assertThat(
            project
                .sluice("mark", "marked", "gold.bad", "done", "--reason", "Please")
                .exits(2)
                .err())
        .contains("only its gate");
    assertThat(project.tables()).doesNotContainKey("gold.bad");
    assertThat(job.lines("broken")).hasSize(1);
    assertThat(new Web(served.console()).get("/runs/" + job.runs().get(0).id()).has(200).body())
        .contains("By hand");
  }

  @Test
  void cancelStopsARun() throws Exception {
    JobPipeline job =
        JobPipeline.in(project, "long", "tasks: {a: {command: [sleep, 600]}, b: {approval: Well}}");
    job.run("--detach").exits(0);
    job.await("a", "running");

    assertThat(project.sluice("cancel", "long").exits(0).out()).contains("Cancelled 1 run.");

    assertThat(job.runs().get(0).end().outcome()).isEqualTo(Outcome.CANCELLED);
  }

  @Test
  void onlyRunsATaskWithWhatIsBeforeOrAfterIt() throws Exception {
    JobPipeline job =
        JobPipeline.in(
            project,
            "chain",
            """
            tasks:
              a: {command: [sh, -c, 'echo a >> chain; echo 7 > $SLUICE_OUTPUT']}
              b: {command: [sh, -c, "echo b{{ output('a') }} >> chain"]}
              c: {command: [sh, -c, echo c >> chain], depends_on: b}
            """);

    job.run("--only", "b", "--upstream").exits(0);
    job.run("--only", "b").exits(0);
    job.run("--only", "b", "--downstream").exits(0);

    assertThat(job.lines("chain")).containsExactly("a", "b7", "b7", "b7", "c");
  }

  @Test
  void eachRunOfAJobReadsItsOwnTables() throws Exception {
    project.write(
        "sql/shared/gold/own.sql",
        "{{ config(materialized='table') }}\nselect {{ output('give') }} as n");
    JobPipeline job =
        JobPipeline.in(
            project,
            "shared",
            """
            vars: {n: 0}
            tasks:
              give: {command: [sh, -c, 'echo $SLUICE_VAR_N > $SLUICE_OUTPUT']}
              pause: {command: [sh, -c, 'sleep 1; test $SLUICE_VAR_N != 9'], depends_on: gold.own}
              read: {sql: "select n from {{ ref('gold.own') }}", depends_on: pause}
              send: {command: [sh, -c, "echo $SLUICE_VAR_N={{ output('read')[0].n }} >> sent"]}
            """);
    assertThat(job.run("--only", "gold.own").err()).contains("Add --upstream");
    job.run("--var", "n=9").exits(1);

    List<String> both =
        Stream.of("n=1", "n=2")
            .map(n -> job.run("--var", n, "--detach").exits(0).out().strip())
            .toList();
    for (String backfill : both) {
      Temporal.result(served.temporal().workflow(backfill));
    }

    assertThat(job.lines("sent")).containsExactlyInAnyOrder("1=1", "2=2");
    assertThat(project.sluice("retry", "shared", "--all").err()).contains("belong to a later run");
    job.run("--var", "n=3").exits(0);
    job.run("--only", "gold.own").exits(0);
    assertThat(project.value("select n from gold.own")).isEqualTo("3");
  }

  @Test
  void aTaskRunsAnotherPipelineAndEndsAsThatDoes() throws Exception {
    JobPipeline.in(
        project,
        "callee",
        "vars: {n: 0}\n"
            + "tasks: {a: {command: [sh, -c, 'echo $SLUICE_VAR_N >> called; test $SLUICE_VAR_N !="
            + " 3']}}");
    JobPipeline job =
        JobPipeline.in(
            project,
            "caller",
            "tasks: {call: {pipeline: callee, for_each: [1, 2, 3, 4], vars: {n: '{{ item }}'}}}");

    job.run().exits(1);

    assertThat(job.lines("called")).containsExactlyInAnyOrder("1", "2", "3", "4");
    assertThat(job.states()).containsEntry("call[1]", "done").containsEntry("call[2]", "failed");
    Histories.offer("run-of-other-pipelines", served.temporal(), job.runs().get(0).workflowId());
  }

  @Test
  void anIntervalWaitsForOneTaskOfAnotherPipelineADayEarlier() throws Exception {
    Jobs books =
        Jobs.in(
            project,
            "books",
            "tasks: {close: {command: ['true']}, mail: {command: ['false'], depends_on: close}}");
    Jobs audit =
        Jobs.in(
            project,
            "audits",
            """
            depends_on: [{pipeline: books, task: close, offset: -1d}]
            tasks:
              look: {command: [sh, -c, "echo {{ ds | date_add('-1d') | date_format('%d.%m') }} >> 'FOLDER/trace'"]}
              tell: {command: [sh, -c, "echo >> 'FOLDER/told'"], when: is_latest}
              flaky: {command: ['false'], allow_failure: true}
            """);
    project.sluice("run", "audits", "--from", "2025-01-02", "--to", "2025-01-04");
    assertThat(audit.intervals("waiting")).isEqualTo(2);

    project.sluice(books.run(1)).exits(1);

    Eventually.holds("one is done", () -> audit.intervals("done") == 1);
    assertThat(audit.lines("trace")).containsExactly("01.01");
    assertThat(audit.lines("told")).isEmpty();
    assertThat(audit.intervals("waiting")).isEqualTo(1);
  }
}
