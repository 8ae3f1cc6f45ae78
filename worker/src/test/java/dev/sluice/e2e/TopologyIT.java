package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.WikimediaSample;
import dev.sluice.pipeline.Library;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Compose;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Postgres;
import dev.sluice.testing.Project;
import dev.sluice.testing.StreamServer;
import dev.sluice.testing.Temporal;
import dev.sluice.testing.Web;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The services of docker-compose.yml as plain processes: PostgreSQL, Temporal, two workers and the
 * console.
 */
class TopologyIT {
  private static final String TOKEN = "a-token-of-some-length";
  private static final String[] SIGNED_IN = {"Authorization", "Bearer " + TOKEN};

  @TempDir Path temp;

  @Test
  void aBackfillFromTheConsoleRunsOnTheWorkersAndEveryMonitoredMetricIsExported() throws Exception {
    Project project = new Project(temp.resolve("project"));
    Counter counter = Counter.in(project, "counter", "1d", "");
    counter.fill(Window.of(Feed.DAY, Duration.ofDays(6)));
    Compose compose = Compose.read();
    try (DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
        Postgres postgres = Postgres.start();
        StreamServer stream =
            new StreamServer(
                connection -> {
                  connection.send(
                      WikimediaSample.frame(
                          WikimediaSample.event(
                              "one",
                              Instant.now(),
                              "en.wikipedia.org",
                              "edit",
                              "Editor 1",
                              false,
                              10)));
                  connection.hang();
                })) {
      project.environment.putAll(
          compose.environment(
              "worker",
              Map.of(
                  "TEMPORAL_ADDRESS",
                  server.note().address(),
                  "SLUICE_LEDGER_URL",
                  postgres.url(),
                  "SLUICE_CONSOLE_HOST",
                  "127.0.0.1",
                  "SLUICE_CONSOLE_TOKEN",
                  TOKEN,
                  "SLUICE_WORKER_PORT",
                  "0")));
      try (Launched first = project.launch(compose.command("worker"));
          Launched second = project.launch(compose.command("worker"));
          Launched third = project.launch(compose.command("console"))) {
        List<Web> workers = List.of(ready(first), ready(second));
        Web console = ready(third);

        console
            .post("/api/pipelines/counter/backfill", "from=2025-01-15&to=2025-01-21", SIGNED_IN)
            .has(202);
        project
            .sluice(
                "collect",
                "start",
                "wikimedia",
                "--var",
                "base_url=" + stream.url(),
                "--var",
                "batch_age=1s",
                "--var",
                "cadence=1s")
            .exits(0);
        Eventually.holds(
            "the stream is loaded",
            () -> console.get("/metrics", SIGNED_IN).body().contains("sluice_collector_silence"));
        Eventually.holds(
            "it is done",
            () ->
                console
                        .get("/api/pipelines/counter", SIGNED_IN)
                        .json()
                        .at("/intervals/done")
                        .asInt()
                    == 6);
        assertThat(
                console
                    .sql("select sum(total) from gold.counter", SIGNED_IN)
                    .has(200)
                    .json()
                    .at("/rows/0/0")
                    .asInt())
            .isEqualTo(6);

        console.get("/metrics").has(401);
        String exported =
            workers.stream()
                .map(worker -> worker.get("/metrics", SIGNED_IN).has(200).body())
                .collect(joining());
        assertThat(monitored())
            .hasSizeGreaterThan(8)
            .allSatisfy(metric -> assertThat(exported).contains("\n" + metric + "{"));
      }
    }
  }

  private static Web ready(Launched service) throws Exception {
    Pattern address = Pattern.compile("(?:Console|Metrics are at) +(http://[\\d.:]+)");
    Eventually.holds(
        "it serves",
        () -> address.matcher(service.output()).find() || !service.process().isAlive());
    Matcher printed = address.matcher(service.output());
    assertThat(printed.find()).as(service.output()).isTrue();
    Web web = new Web(printed.group(1));
    web.get("/readyz").has(200);
    return web;
  }

  private static List<String> monitored() {
    return Stream.of("deploy/prometheus/alerts.yml", "deploy/grafana/dashboards/sluice.json")
        .flatMap(
            file ->
                Pattern.compile("\\b(sluice|temporal|jvm)_\\w+")
                    .matcher(Library.text(Project.ROOT.resolve(file)))
                    .results())
        .map(MatchResult::group)
        .distinct()
        .toList();
  }
}
