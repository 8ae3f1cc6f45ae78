package dev.sluice.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.pipeline.Source;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.EOFException;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Every partition of a topic. The offsets are in the ledger, so it joins no consumer group. */
final class KafkaStream implements EventStream {
  private static final Duration TIMEOUT = Duration.ofSeconds(15);

  /** A new connection finds any partition that has been added. */
  private static final Duration LIFETIME = Duration.ofMinutes(5);

  private final KafkaConsumer<byte[], byte[]> consumer;
  private final Source.Kafka source;
  private final Map<String, String> offsets;
  private final Clock clock;
  private final Instant openedAt;
  private final Optional<Window> lost;
  private boolean caughtUp;

  /** {@code movedAt} is when the cursor was stored. */
  KafkaStream(
      Map<String, String> settings,
      Source.Kafka source,
      String cursor,
      Instant movedAt,
      Clock clock)
      throws IOException {
    this.source = source;
    this.clock = clock;
    this.openedAt = clock.instant();
    this.offsets = cursor.isEmpty() ? new TreeMap<>() : Json.readMap(cursor);
    Map<String, Object> config =
        new HashMap<>(Map.of(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed"));
    config.putAll(settings);
    config.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "none"); // A silent jump would hide a gap.
    config.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
    config.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    this.consumer =
        call(
            () ->
                new KafkaConsumer<>(
                    config, new ByteArrayDeserializer(), new ByteArrayDeserializer()));
    try {
      this.lost =
          Optional.of(call(this::seek))
              .filter(skipped -> skipped && movedAt.isBefore(openedAt))
              .map(skipped -> new Window(movedAt, openedAt));
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Returns whether the topic has dropped records that were never read. */
  private boolean seek() {
    List<TopicPartition> partitions =
        consumer.partitionsFor(source.topic(), TIMEOUT).stream()
            .map(info -> new TopicPartition(info.topic(), info.partition()))
            .toList();
    if (partitions.isEmpty()) {
      throw SluiceException.retryable("there is no topic '" + source.topic() + "'.");
    }
    consumer.assign(partitions);
    Map<TopicPartition, Long> firsts = consumer.beginningOffsets(partitions, TIMEOUT);
    Map<TopicPartition, Long> ends = consumer.endOffsets(partitions, TIMEOUT);
    boolean skipped = false;
    for (TopicPartition partition : partitions) {
      long first = firsts.getOrDefault(partition, 0L);
      long next = Long.parseLong(offsets.getOrDefault(partition.toString(), String.valueOf(first)));
      boolean kept = next >= first && next <= ends.getOrDefault(partition, 0L);
      skipped |= !kept;
      consumer.seek(partition, kept ? next : first);
      offsets.put(partition.toString(), String.valueOf(kept ? next : first));
    }
    return skipped;
  }

  @Override
  public List<Event> poll() throws IOException {
    if (clock.instant().isAfter(openedAt.plus(LIFETIME))) {
      throw new EOFException("the connection is being renewed");
    }
    List<Event> events = new ArrayList<>();
    ConsumerRecords<byte[], byte[]> records = call(() -> consumer.poll(Duration.ofMillis(100)));
    for (ConsumerRecord<byte[], byte[]> record : records) {
      String partition = new TopicPartition(record.topic(), record.partition()).toString();
      String value = new String(requireNonNullElse(record.value(), new byte[0]), UTF_8);
      String frame =
          "id: "
              + partition
              + "@"
              + record.offset()
              + "\ndata: "
              + value.replaceAll("\r\n|\r|\n", "\ndata: ");
      events.add(new Event(frame, caughtUp));
    }
    caughtUp =
        caughtUp
            || call(
                () ->
                    consumer.assignment().stream()
                        .allMatch(partition -> consumer.currentLag(partition).orElse(1) == 0));
    // These also pass transaction markers and aborted records, which are no events. They move
    // last: if anything above throws, the events are dropped and must be read again.
    records
        .nextOffsets()
        .forEach(
            (partition, next) -> offsets.put(partition.toString(), String.valueOf(next.offset())));
    return events;
  }

  @Override
  public String cursor() {
    return Json.write(offsets);
  }

  @Override
  public Optional<Window> lost() {
    return lost;
  }

  private static <T> T call(Supplier<T> request) throws IOException {
    try {
      return request.get();
    } catch (InterruptException e) {
      throw Threads.interrupted();
    } catch (KafkaException e) {
      throw new IOException(Words.reason(e), e);
    }
  }

  @Override
  public void close() {
    boolean interrupted = Thread.interrupted(); // An interrupted consumer refuses to close.
    consumer.close();
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
