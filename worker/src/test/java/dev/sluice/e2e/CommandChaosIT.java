package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.ProcessId;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Postgres;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Commands with side effects in a pool, on two workers that are restarted, killed and frozen while
 * versions are deployed and Temporal goes down. {@code scripts/chaos} runs it long.
 */
class CommandChaosIT {
  private static final long SEED = Long.getLong("chaos.seed", 1);
  private static final int ROUNDS = Math.max(1, Integer.getInteger("chaos.kills", 3) / 3);
  private static final int DAYS = 12 * ROUNDS;
  private static final int SLOTS = 3;
  private static final List<String> TASKS = List.of("extract", "left", "right", "load");

  /** The system frees a lock when its holder dies, so a lock that is taken shows a living copy. */
  private static final String SCRIPT =
      """
      cd "$1"
      id="$SLUICE_TASK $SLUICE_DS"
      exec 8> "lock $id"
      flock --nonblock 8 || echo "$id ran beside a copy" >> violations
      for slot in 1 2 3 none; do exec 9> "slot $slot"; flock --nonblock 9 && break; done
      test $slot != none || echo "$id found its pool full" >> violations
      echo "$id $SLUICE_RUN_ID VERSION" >> started
      sleep "$(shuf -i 1-3 -n 1)"
      if test "$SLUICE_TASK" = left && mkdir "failed once $id"; then exit 1; fi
      """;

  private enum Event {
    ROLLING_RESTART,
    KILL,
    DEPLOY,
    ROLLBACK,
    SECOND_BACKFILL,
    TEMPORAL_OUTAGE
  }

  private final Random random = new Random(SEED);
  private final List<Launched> workers = new ArrayList<>();
  private final List<String> backfills = new ArrayList<>();
  private int versions;
  private DevServer server;
  private Project project;
  private Jobs jobs;

  @TempDir Path temp;

  @AfterEach
  void stopEverything() throws IOException {
    workers.forEach(Launched::close);
    server.close();
  }

  @Test
  void noTwoCopiesOverlapAndNoneThatIsDoneRunsAgain() throws Exception {
    project = new Project(temp.resolve("project"));
    jobs =
        Jobs.in(
            project,
            "chaos",
            """
            pools: {api: %d}
            tasks:
              extract: &task {command: [bash, task.sh, 'FOLDER'], pool: api, retries: 1}
              left: {<<: *task, depends_on: extract}
              right: {<<: *task, depends_on: extract}
              load: {<<: *task, depends_on: [left, right], priority: 1}
            """
                .formatted(SLOTS));
    server = Temporal.startServer(temp.resolve("temporal"), 0);
    try (Postgres postgres = Postgres.start();
        Temporal temporal = Temporal.at(temp, server.note().address())) {
      project.environment.putAll(
          Map.of(
              "TEMPORAL_ADDRESS", server.note().address(),
              "SLUICE_LEDGER_URL", postgres.url(),
              "SLUICE_DRAIN_TIMEOUT", "2s"));
      deploy();
      startWorker();
      startWorker();
      backfills.add(jobs.start(DAYS, "--parallel", "4"));

      for (int round = 0; round < ROUNDS; round++) {
        List<Event> events = new ArrayList<>(List.of(Event.values()));
        Collections.shuffle(events, random);
        // These two must come while there is still work to do.
        events.sort(Comparator.comparing(event -> event != Event.KILL && event != Event.DEPLOY));
        for (Event event : events) {
          int started = jobs.lines("started").size();
          Eventually.holds(
              "more commands have started",
              () ->
                  jobs.lines("started").size() > started + 1
                      || backfills.stream().noneMatch(temporal::isRunning));
          cause(event);
        }
      }

      for (String backfill : backfills) {
        assertThat(Temporal.result(temporal.workflow(backfill)).outcome()).isEqualTo(Outcome.DONE);
      }
      assertThat(jobs.intervals("done")).isEqualTo(DAYS);
      assertThat(jobs.lines("violations")).as("seed " + SEED).isEmpty();
      checkAgainstTheLedger();
    }
  }

  /**
   * Every start that the commands saw is on record, with its run's version, and the one that is
   * done was the last.
   */
  private void checkAgainstTheLedger() throws IOException {
    List<String> started = jobs.lines("started");
    List<RunRow> runs = jobs.runs();
    assertThat(runs).hasSize(DAYS);
    List<Attempt> all = new ArrayList<>();
    try (Home home = project.home()) {
      for (RunRow run : runs) {
        for (String task : TASKS) {
          List<Attempt> attempts = home.ledger().attempts().of(run.id(), task);
          String id = task + " " + Times.day(run.window().from());
          assertThat(attempts)
              .map(Attempt::state)
              .as(id)
              .containsOnlyOnce(Attempt.State.DONE)
              .endsWith(Attempt.State.DONE);
          assertThat(started.stream().filter(line -> line.startsWith(id)))
              .hasSizeBetween(1, attempts.size())
              .containsOnly(id + " " + run.id() + " " + run.deployedVersion());
          all.addAll(attempts);
        }
      }
    }
    assertThat(all)
        .as("attempts that met the chaos")
        .anyMatch(attempt -> attempt.state() == Attempt.State.INTERRUPTED);
    assertThat(runs.stream().map(RunRow::deployedVersion).distinct()).hasSizeGreaterThan(1);
  }

  private void cause(Event event) throws Exception {
    switch (event) {
      case ROLLING_RESTART -> {
        for (Launched old : List.copyOf(workers)) {
          startWorker();
          old.signal("TERM");
          old.finish().exits(0);
          workers.remove(old);
        }
      }
      case KILL -> {
        Launched victim = busiestWorker();
        victim.kill();
        workers.remove(victim);
        startWorker();
      }
      case DEPLOY -> deploy();
      case ROLLBACK -> {
        deploy();
        project.sluice("deploy", "--rollback").exits(0);
      }
      case SECOND_BACKFILL -> backfills.add(jobs.start(DAYS, "--parallel", "2"));
      case TEMPORAL_OUTAGE -> {
        int port = URI.create("tcp://" + server.note().address()).getPort();
        ProcessId.find(server.note().process()).orElseThrow().destroyForcibly();
        server.close();
        server = Temporal.startServer(temp.resolve("temporal"), port);
      }
    }
  }

  private Launched busiestWorker() {
    try (Home home = project.home()) {
      List<String> busy =
          home.ledger().attempts().running().stream().map(Attempt::process).toList();
      return Collections.max(
          workers,
          Comparator.comparing(
              worker ->
                  busy.stream()
                      .filter(process -> process.contains("-" + worker.process().pid() + "-"))
                      .count()));
    }
  }

  private void deploy() throws IOException {
    project.write("task.sh", SCRIPT.replace("VERSION", String.valueOf(++versions)));
    assertThat(project.sluice("deploy", "--json").exits(0).json().get("version").asInt())
        .isEqualTo(versions);
  }

  /** It has none of the project's files. */
  private void startWorker() throws Exception {
    workers.add(project.elsewhere(temp.resolve("empty")).worker());
  }
}
