package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.demo.WikimediaSample;
import dev.sluice.support.Hashes;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.StreamServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Prints how fast a stream reaches gold. {@code scripts/bench-stream} runs it; the tests do not.
 */
class StreamBenchmark {
  private static final int RATE = Integer.getInteger("bench.rate", 50);
  private static final int SECONDS = Integer.getInteger("bench.seconds", 120);

  /** Brings an event to the size of a real one, about 1.4 kB, with text that does not repeat. */
  private static String padded(String event) {
    return event.replace(
        "\"bot\"", "\"parsedcomment\":\"" + Hashes.randomId().repeat(36) + "\",\"bot\"");
  }

  @Test
  void latencyAndMemory(@TempDir Path temp) throws Exception {
    Project project = new Project(temp);
    List<Instant> sentAt = new CopyOnWriteArrayList<>(); // One entry for each tenth of a second.
    StreamServer.Script steady =
        connection -> {
          Instant start = Instant.now();
          for (int tick = 0; connection.number() == 0 && tick < SECONDS * 10; tick++) {
            Thread.sleep(
                Math.max(
                    0, Duration.between(Instant.now(), start.plusMillis(100L * tick)).toMillis()));
            Instant now = Instant.now();
            // As on the real stream, a third of the events are in the default domains.
            connection.send(
                IntStream.range(tick * RATE / 10, (tick + 1) * RATE / 10)
                    .mapToObj(
                        i ->
                            WikimediaSample.event(
                                "e" + i,
                                now,
                                i % 3 == 0 ? "en.wikipedia.org" : "www.wikidata.org",
                                "edit",
                                "u" + i % 5000,
                                false,
                                1))
                    .map(event -> WikimediaSample.frame(padded(event)))
                    .collect(joining()));
            sentAt.add(now);
          }
          connection.hang();
        };
    try (StreamServer stream = new StreamServer(steady);
        Served served = Served.start(project)) {
      project.sluice("collect", "start", "wikimedia", "--var", "base_url=" + stream.url()).exits(0);
      List<Long> latencies = new ArrayList<>();
      List<String> memory = new ArrayList<>();
      for (int look = 0; latencies.size() < SECONDS * 10; look++) {
        Thread.sleep(1000);
        JsonNode gold =
            project
                .sluice(
                    "sql",
                    "select sum(total_events) as n from gold.wikimedia_daily_summary",
                    "--json")
                .json();
        long ticks = Math.min(sentAt.size(), gold.at("/0/n").asLong() * 30 / RATE);
        while (latencies.size() < ticks) {
          latencies.add(Duration.between(sentAt.get(latencies.size()), Instant.now()).toMillis());
        }
        if (look % 15 == 14) {
          String status =
              Files.readString(Path.of("/proc/" + served.process().process().pid() + "/status"));
          memory.add(
              Long.parseLong(status.replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1")) / 1024 + " MB");
        }
      }
      Collections.sort(latencies);
      System.out.printf(
          "BENCH %d events a second: sent in %.1f s of %d; to gold in %.1f s at p50, %.1f s at p95;"
              + " resident %s%n",
          RATE,
          Duration.between(sentAt.get(0), sentAt.get(sentAt.size() - 1)).toMillis() / 1000.0,
          SECONDS,
          latencies.get(latencies.size() / 2) / 1000.0,
          latencies.get(latencies.size() * 95 / 100) / 1000.0,
          memory);
      assertThat(project.status("wikimedia").at("/rows/read").asLong())
          .isEqualTo((long) RATE * SECONDS);
    }
  }
}
