package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.pipeline.Library;
import dev.sluice.support.Disk;
import dev.sluice.testing.Emulators;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import dev.sluice.testing.Relay;
import dev.sluice.testing.ZetaSql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every built-in pipeline gives the same rows in both warehouses, with SQL that BigQuery takes. */
@ExtendWith(Emulators.Stopper.class)
class ParityIT {
  /** With -Dparity.full=true, all of the real files. The emulator takes minutes over them. */
  private static final boolean FULL = Boolean.getBoolean("parity.full");

  @TempDir Path temp;

  /** A built-in pipeline that is missing here fails the test. */
  private List<List<String>> commandsFor(String pipeline) throws IOException {
    return switch (pipeline) {
      case "gdelt" -> {
        // The real files have no bad row, so a generated one brings the quarantine's SQL in.
        List<List<String>> rows = Feed.rows(0, 100);
        rows.get(0).set(GdeltSample.MENTIONS, "many");
        rows.get(1).set(GdeltSample.GOLDSTEIN, "99");
        rows.get(2).set(GdeltSample.ACTION_LATITUDE, "42#.5");
        rows.add(rows.get(3));
        Path faulty = Files.writeString(temp.resolve("faulty.tsv"), GdeltSample.text(rows));
        yield List.of(
            RealData.runGdelt(
                RealData.path("gdelt"), FULL ? "2024-10-22" : "2025-01-15", "2025-01-16"),
            List.of(
                "import",
                "gdelt",
                faulty.toString(),
                "--at",
                "2025-01-15T14:15",
                "--source",
                "translated_events"));
      }
      case "wikimedia" -> {
        List<String> captures =
            Disk.list(RealData.path("wikimedia")).stream().map(Path::toString).toList();
        yield List.of(
            Stream.concat(Stream.of("import", "wikimedia", "--at", "2026-03-01"), captures.stream())
                .toList());
      }
      default -> throw new AssertionError("Add the commands that load real data into " + pipeline);
    };
  }

  @Test
  void everyBuiltInPipelineAgrees() throws IOException {
    Project local = new Project(temp.resolve("local"));
    Project cloud = new Project(temp.resolve("cloud"));
    cloud.environment.putAll(Emulators.get().newProject());
    List<ZetaSql.Sent> sent;
    try (Relay relay = new Relay(Emulators.get().bigQuery())) {
      sent = ZetaSql.record(relay, Emulators.get().bigQuery());
      cloud.environment.put("SLUICE_BIGQUERY_ENDPOINT", relay.url());
      for (String pipeline : new Library(List.of(Project.ROOT.resolve("sql"))).names()) {
        for (List<String> command : commandsFor(pipeline)) {
          local.sluice(command).exits(0);
          String report = cloud.sluice(command).exits(0).out();
          assertThat(report).containsPattern("Billed .* in \\d+ jobs");
          System.out.println(report.lines().limit(5).collect(joining("\n")));
        }
        assertThat(cloud.status(pipeline)).isEqualTo(local.status(pipeline));
      }
    }
    cloud.environment.put("SLUICE_BIGQUERY_ENDPOINT", Emulators.get().bigQuery());

    assertThat(sent.stream().map(ZetaSql::objection).flatMap(Optional::stream)).isEmpty();
    assertThat(sent)
        .map(ZetaSql.Sent::sql)
        .anyMatch(sql -> sql.startsWith("merge"))
        .anyMatch(sql -> sql.contains("original_text"));
    assertThat(cloud.tables()).isEqualTo(local.tables());
    assertThat(cloud.folder.resolve(".sluice/raw")).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select 1::varchar",
        "select strftime(current_date, '%Y')",
        "select cast(1 as double)"
      })
  void theAnalyserRefusesWhatOnlyDuckDbTakes(String sql) {
    assertThat(ZetaSql.objection(new ZetaSql.Sent(sql, Map.of()))).isPresent();
  }
}
