package dev.sluice.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.run.Engine;
import dev.sluice.support.Json;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.KafkaBroker;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** A collector on a topic with transactions. The end of each takes an offset, but is no event. */
class KafkaCursorIT {
  private static final String PIPELINE =
      """
      interval: 1h
      start: 2025-01-01
      sources:
        events:
          type: kafka
          servers: "%s"
          topic: %s
          time: at
          batch_age: 100ms
          format: {type: json, columns: {id: string}}
      """;

  private static KafkaBroker broker;
  private static Admin admin;

  private final TopicPartition partition = new TopicPartition("t" + UUID.randomUUID(), 0);
  private KafkaProducer<String, String> producer;
  private Home home;
  private Pipeline pipeline;
  private StreamState state;

  @BeforeAll
  static void startBroker(@TempDir Path folder) throws IOException {
    broker = KafkaBroker.start(folder);
    admin = Admin.create(Map.of("bootstrap.servers", broker.address()));
  }

  @AfterAll
  static void stopBroker() {
    admin.close();
    broker.close();
  }

  @BeforeEach
  void createTopic(@TempDir Path folder) throws Exception {
    admin.createTopics(List.of(new NewTopic(partition.topic(), 1, (short) 1))).all().get();
    producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", broker.address(), "transactional.id", partition.topic()),
            new StringSerializer(),
            new StringSerializer());
    producer.initTransactions();
    Project project = new Project(folder);
    project.write("sql/p/pipeline.yaml", PIPELINE.formatted(broker.address(), partition.topic()));
    project.write("sql/p/bronze/p.sql", "select * from {{ source('events') }}");
    home = Home.open(Settings.load(folder, project.environment));
    pipeline = home.pipelines().current("p", Map.of());
    state = StreamState.of(home.ledger(), pipeline);
  }

  @AfterEach
  void close() {
    producer.close();
    home.close();
  }

  @Test
  void aCommitMarkerThatRetentionDeletesIsNoLoss() throws Throwable {
    commit("a", "b");
    collect(() -> passes(3));

    deleteBefore(3);
    commit("c");
    collect(() -> passes(5));

    assertThat(state.lost()).isEmpty();
    assertThat(stored()).containsExactly("a", "b", "c");
  }

  @Test
  void aTransactionThatIsAbortedAfterTheLastBatchIsNoLoss() throws Throwable {
    commit("a");
    collect(
        () -> {
          Eventually.holds("a batch has landed", () -> state.landedAt().isPresent());
          var landed = state.landedAt();
          begin("x", "y");
          producer.abortTransaction();
          passes(5);
          assertThat(state.landedAt()).as("what silence counts from").isEqualTo(landed);
        });

    deleteBefore(5);
    commit("b");
    collect(() -> passes(7));

    assertThat(state.lost()).isEmpty();
    assertThat(stored()).containsExactly("a", "b");
  }

  @Test
  void theCursorWaitsBeforeAnOpenTransaction() throws Throwable {
    commit("a");
    begin("b");
    collect(() -> passes(2));
    assertThat(stored()).containsExactly("a");

    producer.commitTransaction();
    collect(() -> passes(4));

    assertThat(state.lost()).isEmpty();
    assertThat(stored()).containsExactly("a", "b");
  }

  @Test
  void eachTrueLossIsReportedThoughNoBatchLands() throws Throwable {
    collect(() -> passes(0));

    commit("a");
    deleteBefore(2);
    collect(() -> passes(2));
    assertThat(state.lost()).isPresent();
    Optional<String> firstLoss = home.ledger().marks().get("stream/p/lost-until");

    commit("b");
    deleteBefore(4);
    collect(() -> passes(4));

    assertThat(home.ledger().marks().get("stream/p/lost-until")).isNotEqualTo(firstLoss);
    assertThat(stored()).isEmpty();
  }

  private void begin(String... ids) throws Exception {
    producer.beginTransaction();
    for (String id : ids) {
      producer.send(new ProducerRecord<>(partition.topic(), Json.write(Map.of("id", id)))).get();
    }
  }

  private void commit(String... ids) throws Exception {
    begin(ids);
    producer.commitTransaction();
  }

  /** Does what retention does. The broker writes a marker some time after the producer's call. */
  private void deleteBefore(long offset) throws Exception {
    Eventually.holds(
        "the marker is written",
        () ->
            admin
                    .listOffsets(Map.of(partition, OffsetSpec.latest()))
                    .partitionResult(partition)
                    .get()
                    .offset()
                >= offset);
    admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(offset))).all().get();
  }

  /** Runs a collector, on a new connection, until {@code meanwhile} returns. */
  private void collect(Executable meanwhile) throws Throwable {
    Engine engine = home.engine();
    Collector collector = new Collector(engine.raw(), engine.places(), engine.scratch(), pipeline);
    ExecutorService thread = Executors.newSingleThreadExecutor();
    Future<?> unused = thread.submit(() -> collector.run(Duration.ofMillis(10)));
    try {
      meanwhile.execute();
    } finally {
      thread.shutdownNow();
      assertThat(thread.awaitTermination(3, TimeUnit.MINUTES)).isTrue();
    }
  }

  private void passes(long offset) throws Exception {
    String cursor = Json.write(Map.of(partition.toString(), String.valueOf(offset)));
    Eventually.holds("the cursor is " + cursor, () -> state.cursor().equals(cursor));
  }

  /** Returns the ids of the events in raw. */
  private List<String> stored() throws IOException {
    StringBuilder frames = new StringBuilder();
    try (Stream<Path> files = Files.walk(home.folder())) {
      for (Path file : files.filter(each -> each.toString().endsWith(".sse.gz")).toList()) {
        try (var in = new GZIPInputStream(Files.newInputStream(file))) {
          frames.append(new String(in.readAllBytes(), UTF_8));
        }
      }
    }
    return frames
        .toString()
        .lines()
        .filter(line -> line.startsWith("data: "))
        .map(line -> Json.readMap(line.substring("data: ".length())).get("id"))
        .sorted()
        .toList();
  }
}
