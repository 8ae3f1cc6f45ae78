package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Emulators;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Postgres;
import dev.sluice.testing.Project;
import dev.sluice.testing.Relay;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Two workers that share GCS, BigQuery, PostgreSQL and Temporal, and no folder. */
@ExtendWith(Emulators.Stopper.class)
class CloudWorkersIT {
  @TempDir Path temp;

  @Test
  void workersKilledInALoadAndInAPublishLoadNothingTwice() throws Exception {
    Project project = new Project(temp.resolve("commands"));
    Counter counter = Counter.in(project, "counter", "1d", "");
    Window days = Window.of(Feed.DAY, Duration.ofDays(3));
    counter.fill(days);
    List<Launched> workers = new CopyOnWriteArrayList<>();
    try (DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
        Temporal temporal = Temporal.at(temp, server.note().address());
        Postgres postgres = Postgres.start();
        Relay relay = new Relay(Emulators.get().bigQuery())) {
      project.environment.putAll(Emulators.get().newProject());
      project.environment.putAll(
          Map.of(
              "TEMPORAL_ADDRESS",
              server.note().address(),
              "SLUICE_LEDGER_URL",
              postgres.url(),
              "SLUICE_BIGQUERY_ENDPOINT",
              relay.url(),
              "SLUICE_PIPELINES",
              project.folder.resolve("sql").toString()));
      String backfill =
          project
              .sluice(
                  "run",
                  "counter",
                  "--from",
                  "2025-01-15",
                  "--to",
                  "2025-01-18",
                  "--var",
                  "url=" + counter.data(),
                  "--detach")
              .exits(0)
              .out()
              .strip();

      for (String kind : List.of("load", "publish")) {
        Launched doomed = worker(project, workers);
        relay.script =
            call -> {
              if (!call.starts(kind) || !doomed.process().isAlive()) {
                return null;
              }
              doomed.kill();
              return relay.loseAnswer(call);
            };
        Eventually.holds("it is killed in a " + kind, () -> !doomed.process().isAlive());
      }
      worker(project, workers);
      worker(project, workers);

      assertThat(Temporal.result(temporal.workflow(backfill)).done()).isEqualTo(3);
      assertThat(project.value("select count(*) from bronze.counter")).isEqualTo("3");
      assertThat(counter.total()).isEqualTo("3");
      assertThat(relay.started("load")).allMatch(id -> id.endsWith("_0"));
      assertThat(relay.started("publish")).allMatch(id -> id.endsWith("_0"));
      assertThat(project.sluice("doctor").exits(0).out()).contains("bigquery, with 6 tables");
      try (Home home = project.home()) {
        assertThat(home.store().list("raw")).hasSize(3);
        assertThat(home.store().list("staging")).isEmpty();
      }
    } finally {
      workers.forEach(Launched::close);
    }
  }

  private Launched worker(Project like, List<Launched> workers) throws IOException {
    Project own = new Project(temp.resolve("worker" + workers.size()));
    own.environment.putAll(like.environment);
    workers.add(own.launch(List.of("worker")));
    return workers.get(workers.size() - 1);
  }
}
