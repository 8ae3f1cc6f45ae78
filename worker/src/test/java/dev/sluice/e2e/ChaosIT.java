package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.support.ProcessId;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Postgres;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Outcome;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * Two workers on PostgreSQL, and everything that can go wrong. {@code scripts/chaos} runs it long.
 */
class ChaosIT extends GdeltFixture {
  private static final long SEED = Long.getLong("chaos.seed", 1);
  private static final int KILLS = Integer.getInteger("chaos.kills", 3);
  private static final int SLOTS = 96 * 3;

  /** Longer than the activities' heartbeat time-out. */
  private static final Duration FREEZE = Duration.ofSeconds(20);

  private final Random random = new Random(SEED);
  private final Launched[] workers = new Launched[2];
  private final List<String> backfills = new ArrayList<>();
  private DevServer server;

  @AfterEach
  void stopEverything() throws IOException {
    Stream.of(workers).filter(Objects::nonNull).forEach(Launched::close);
    server.close();
  }

  @Test
  void theTablesEqualThoseOfOneCleanRun() throws Exception {
    for (int slot = 0; slot < SLOTS; slot += 8) {
      List<List<String>> rows = Feed.rows(slot, 100);
      rows.get(0).set(GdeltSample.ID, String.valueOf(random.nextInt(5)));
      rows.get(1).set(GdeltSample.MENTIONS, "many");
      rows.get(2).set(GdeltSample.GOLDSTEIN, "99");
      feed.put(slot, rows);
    }
    server = Temporal.startServer(temp.resolve("temporal"), 0);
    String address = server.note().address();
    try (Postgres postgres = Postgres.start();
        FeedServer flaky = new FeedServer(feed.root);
        Temporal temporal = Temporal.at(temp, address)) {
      flaky.fault = flakiness(new Random(SEED));
      project.environment.putAll(
          Map.of(
              "TEMPORAL_ADDRESS",
              address,
              "SLUICE_LEDGER_URL",
              postgres.url(),
              "SLUICE_ATTEMPTS",
              "25"));
      restart(0);
      restart(1);
      start(flaky, 0, SLOTS);

      for (int kill = 0; kill < KILLS; kill++) {
        keepBusy(temporal, flaky);
        restart(random.nextInt(2));
        if (kill == KILLS / 3) {
          keepBusy(temporal, flaky);
          freezeAndThaw(workers[random.nextInt(2)]);
        }
        if (kill == 2 * KILLS / 3) {
          keepBusy(temporal, flaky);
          ProcessId.find(server.note().process()).orElseThrow().destroyForcibly();
          server.close();
          server =
              Temporal.startServer(
                  temp.resolve("temporal"), URI.create("tcp://" + address).getPort());
        }
      }
      for (String backfill : backfills) {
        assertThat(Temporal.result(temporal.workflow(backfill)).outcome()).isEqualTo(Outcome.DONE);
      }

      assertThat(project.tables()).as("seed " + SEED).isEqualTo(cleanRun(0, SLOTS));
      assertThat(project.status("gdelt").at("/intervals/done").asInt()).isEqualTo(SLOTS / 8);
      assertThat(
              temporal.histories("WorkflowType='Run'").stream()
                  .flatMap(history -> history.getEvents().stream()))
          .as("activities that timed out and were taken over")
          .anyMatch(
              event ->
                  event
                      .getActivityTaskStartedEventAttributes()
                      .getLastFailure()
                      .hasTimeoutFailureInfo());
      Project stranger = new Project(temp.resolve("stranger"));
      stranger.environment.put("SLUICE_LEDGER_URL", postgres.url());
      assertThat(stranger.sluice("sql", "select 1").exits(2).err())
          .contains("belongs to another home");
    }
  }

  private static Function<RecordedRequest, MockResponse> flakiness(Random dice) {
    return request ->
        switch (dice.nextInt(16)) {
          case 0 -> FeedServer.status(503).build();
          case 1 -> FeedServer.status(200).body("<html>Busy</html>").build();
          case 2 ->
              FeedServer.status(200)
                  .onResponseStart(SocketEffect.ShutdownConnection.INSTANCE)
                  .build();
          default -> null;
        };
  }

  /**
   * Starts a backfill over a part of a day or two, unless three are going, and lets it get under
   * way.
   */
  private void keepBusy(Temporal temporal, FeedServer flaky) throws InterruptedException {
    if (backfills.stream().filter(temporal::isRunning).count() < 3) {
      int from = random.nextInt(SLOTS - 16);
      start(flaky, from, Math.min(SLOTS, from + 16 + random.nextInt(100)), "--rerun");
    }
    Thread.sleep(1000 + random.nextInt(4000));
  }

  private void start(FeedServer flaky, int from, int to, String... flags) {
    List<String> command =
        Stream.concat(Feed.run(flaky.url(), from, to).stream(), Stream.of("--detach")).toList();
    backfills.add(project.sluice(command, flags).exits(0).out().strip());
  }

  private void restart(int worker) throws Exception {
    Optional.ofNullable(workers[worker]).ifPresent(Launched::kill);
    workers[worker] = project.worker();
  }

  private void freezeAndThaw(Launched worker) throws Exception {
    worker.signal("STOP");
    Thread.sleep(FREEZE.toMillis());
    worker.signal("CONT");
  }
}
