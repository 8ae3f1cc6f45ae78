package dev.sluice.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Futures;
import dev.sluice.demo.WikimediaSample;
import dev.sluice.format.JsonRecords;
import dev.sluice.support.Threads;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Histories;
import dev.sluice.testing.KafkaBroker;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import dev.sluice.testing.StreamServer;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.CollectorWorkflow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CollectorIT {
  private static final String EN = "en.wikipedia.org";
  private static final String TOPIC = "mediawiki.recentchange";
  private static final int CUTS = 200;

  @TempDir Path temp;
  private final List<AutoCloseable> running = new ArrayList<>();
  private Project project;
  private Temporal temporal;
  private FeedServer slack;

  @BeforeEach
  void startServer() throws IOException {
    project = new Project(temp.resolve("project"));
    DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
    temporal = Temporal.at(temp, server.note().address());
    slack = new FeedServer(temp);
    slack.fault = request -> FeedServer.status(200).build();
    running.addAll(List.of(slack, temporal, server));
    project.environment.putAll(
        Map.of(
            "TEMPORAL_ADDRESS",
            server.note().address(),
            "SLUICE_ALERT_WEBHOOK",
            slack.url(),
            "SLUICE_RETRY_DELAY",
            "1ms"));
  }

  @AfterEach
  void stopEverything() throws Exception {
    for (AutoCloseable each : running) {
      each.close();
    }
  }

  /** The server resumes as the real one does: at the first event of that time or later. */
  @Test
  void theRealCaptureSurvivesCutsAHangAndAKilledWorker() throws Exception {
    List<String> frames =
        Stream.of(Files.readString(RealData.path("wikimedia/2024-09-01.sse")).split("\n\n"))
            .filter(frame -> frame.contains("\ndata:"))
            .toList();

    Instant start = Instant.parse("2024-09-01T17:56:00Z");
    List<Instant> times =
        frames.stream()
            .map(
                frame ->
                    JsonRecords.timeOf(frame.replaceFirst("(?s).*\ndata:", ""), "meta.dt")
                        .orElse(start))
            .toList();
    Random random = new Random(6);
    AtomicBoolean complete = new AtomicBoolean();
    StreamServer stream =
        new StreamServer(
            connection -> {
              if (connection.number() == 20) {
                connection.exchange().getResponseHeaders().add("Retry-After", "1");
                connection.exchange().sendResponseHeaders(429, -1);
                return;
              }
              Instant since = connection.since().orElseThrow();
              int first =
                  IntStream.range(0, times.size())
                      .filter(i -> !times.get(i).isBefore(since))
                      .findFirst()
                      .orElseThrow();
              boolean last = connection.number() >= CUTS;
              int end =
                  last
                      ? frames.size() - 1
                      : Math.max(
                          first,
                          Math.min(
                              frames.size() - 1,
                              connection.number() * frames.size() / CUTS + random.nextInt(9)));
              // A canary of the idle data centre is far ahead of the replay, and must not move the
              // cursor.
              connection.send(
                  WikimediaSample.frame(
                      WikimediaSample.event(
                          "c", start.plusSeconds(3600), "canary", "", "", false, 0)));
              connection.send(
                  frames.subList(first, end).stream()
                      .map(frame -> frame + "\n\n")
                      .collect(joining()));
              byte[] cut = (frames.get(end) + "\n\n").getBytes(UTF_8);
              connection.send(
                  cut, last ? cut.length : random.nextBoolean() ? 0 : random.nextInt(cut.length));
              complete.set(last);
              if (connection.number() == 50) {
                Thread.sleep(Long.MAX_VALUE);
              }
              while (last) {
                connection.send(":ok\n\n");
                Thread.sleep(200);
              }
            });
    running.add(stream);
    Launched doomed = worker();
    collect("base_url=" + stream.url(), "since=" + start, "domains=all", "silence=2s", "rewind=1s");

    Eventually.holds("half is collected", () -> stream.connections.get() > CUTS / 2);
    doomed.kill();
    worker();
    Eventually.holds("all is sent", complete::get);
    awaitInGold(862);
    project.sluice("collect", "stop", "wikimedia").exits(0);

    assertThat(
            project.value("select count(*), count(distinct event_id) from silver.wikimedia_events"))
        .isEqualTo("862|862");
    JsonNode rows = project.status("wikimedia").get("rows");
    assertThat(rows.get("published").asInt()).isEqualTo(862);
    assertThat(rows.get("duplicates").asInt()).isPositive();
    assertThat(
            project.rows(
                "select distinct original_text like '%smn.wikipedia.org%' from audit.quarantine"))
        .as("only the mangled frame")
        .containsExactly("true");
    assertThat(
            project
                .sluice("status", "wikimedia", "--from", "2024-09-02", "--to", "2024-09-03")
                .exits(0)
                .out())
        .contains("288 absent upstream", "no longer had");
    Histories.offer("collector", temporal, CollectorWorkflow.id("wikimedia"));
  }

  @Test
  void silenceAlertsOnceAndALaggingSourceIsBlocked() throws Exception {
    CountDownLatch speak = new CountDownLatch(1);
    StreamServer stream =
        new StreamServer(
            connection -> {
              connection.send(":ok\n\n");
              speak.await();
              for (int i = 0; i < 20; i++) {
                connection.send(
                    WikimediaSample.frame(
                        WikimediaSample.event(
                            "e" + i,
                            Instant.now().minusSeconds(i < 2 ? 61 : 0),
                            EN,
                            "edit",
                            "u",
                            false,
                            1)));
              }
              connection.hang();
            });
    running.add(stream);
    worker();

    project
        .sluice(
            "schedule",
            "apply",
            "wikimedia",
            "--var",
            "base_url=" + stream.url(),
            "--var",
            "cadence=1s",
            "--var",
            "batch_age=1s",
            "--var",
            "alert_after=4s")
        .exits(0);

    Eventually.holds("it alerts", () -> alerts().contains("has gone silent"));
    Thread.sleep(2000); // Two more rounds find the same silence.
    assertThat(slack.requests).as(alerts()).hasSize(1);
    speak.countDown();
    Eventually.holds(
        "the gate has blocked",
        () ->
            alerts().contains("Check source_lag") && alerts().contains("Records are coming again"));
    assertThat(
            project
                .sluice("collect", "start", "wikimedia", "--var", "base_url=" + stream.url())
                .exits(0)
                .out())
        .contains("already");
  }

  @Test
  void aKafkaTopicIsReadFromItsOffsetsInTheLedger() throws Exception {
    KafkaBroker broker = KafkaBroker.start(temp.resolve("kafka"));
    running.add(broker);
    Map<String, Object> client = Map.of("bootstrap.servers", broker.address());
    try (var producer =
            new KafkaProducer<>(client, new StringSerializer(), new StringSerializer());
        Admin admin = Admin.create(client)) {
      // Records that are sent while their topic is being made can be refused for good.
      admin.createTopics(List.of(new NewTopic(TOPIC, 3, (short) 1))).all().get();
      BiConsumer<Integer, Integer> send =
          (from, to) -> {
            for (int i = from; i < to; i++) {
              String event =
                  WikimediaSample.event("e" + i, Instant.now(), EN, "edit", "u", false, 1)
                      .replace(",\"type\"", ",\n\"type\"");
              Futures.getUnchecked(
                  producer.send(new ProducerRecord<>(TOPIC, i % 3, null, i == 7 ? null : event)));
            }
          };
      send.accept(0, 60);
      Launched doomed = worker();
      collect("kafka_servers=" + broker.address(), "max_lag=10m");
      awaitInGold(59);
      doomed.kill();
      send.accept(60, 90);
      admin
          .deleteRecords(Map.of(new TopicPartition(TOPIC, 0), RecordsToDelete.beforeOffset(22)))
          .all()
          .get();
      worker();
      awaitInGold(87);
    }
    project.sluice("collect", "stop", "wikimedia").exits(0);

    assertThat(project.sluice("status", "wikimedia").exits(0).out())
        .contains("88 read = 87 published + 1 quarantined + 0 duplicates", "no longer had");
    assertThat(alerts()).contains("has a gap");
  }

  private void collect(String... vars) {
    Stream<String> all = Stream.concat(Stream.of("cadence=2s", "batch_age=300ms"), Stream.of(vars));
    project
        .sluice(
            List.of("collect", "start", "wikimedia"),
            all.map(variable -> "--var=" + variable).toArray(String[]::new))
        .exits(0);
  }

  private void awaitInGold(int events) throws Exception {
    try {
      Eventually.holds(events + " events are in gold", () -> gold().equals(String.valueOf(events)));
    } catch (AssertionError e) {
      throw new AssertionError(
          "Gold has " + gold() + ". " + project.sluice("status", "wikimedia").out(), e);
    }
  }

  private String gold() {
    Project.Result result =
        project.sluice(
            "sql", "select sum(total_events) from gold.wikimedia_daily_summary", "--format", "csv");
    Threads.sleep(Duration.ofMillis(500));
    return result.out().lines().skip(1).collect(joining());
  }

  private String alerts() {
    return slack.requests.stream().map(request -> request.getBody().utf8()).collect(joining());
  }

  private Launched worker() throws IOException {
    Launched worker = project.launch(List.of("worker"));
    running.add(0, worker);
    return worker;
  }
}
