package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.support.Disk;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Manual;
import dev.sluice.testing.Project;
import dev.sluice.testing.Tools;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MaintainIT {
  private static final Window DAY = Window.of(Feed.DAY, Duration.ofHours(12));

  @TempDir Path temp;
  private Project project;
  private Counter counter;

  @BeforeEach
  void writePipeline() throws IOException {
    project = new Project(temp.resolve("project"));
    counter = Counter.in(project, "counter", "1h", "intervals_per_run: 1");
    project.write(
        "sql/counter/gold/lists.sql",
        "{{ config(materialized='table') }} select ['a', 'b'] as letters, 1.5 as exact, 0.5e0 as"
            + " real, true as flag, date '2025-01-15' as day");
    counter.fill(DAY);
  }

  @Test
  void itChangesNoRowBesideWritersAndReadersAndPyIcebergAgrees() throws Exception {
    run().exits(0);
    Map<String, String> before = project.tables();
    assertThat(
            project.sluice("maintain", "--json").exits(0).json().get("expired_snapshots").asInt())
        .as("within 48 hours")
        .isZero();
    assertThat(dataFiles()).as("a reader may still have them open").hasSize(13);

    project.environment.put("SLUICE_SNAPSHOT_RETENTION", "0s");
    CompletableFuture<Project.Result> writer = CompletableFuture.supplyAsync(() -> run("--rerun"));
    do {
      project.sluice("maintain").exits(0);
      assertThat(counter.total()).isEqualTo("12");
    } while (!writer.isDone());
    writer.get().exits(0);

    project.sluice("maintain").exits(0);
    Path orphan = project.write(".sluice/warehouse/bronze/counter/data/orphan.parquet", "");
    Path stage = project.write(".sluice/warehouse/_staging/dead_stage.parquet", "");
    ageEveryFile();
    project.sluice("maintain").exits(0);

    assertThat(dataFiles()).hasSize(1);
    assertThat(List.of(orphan, stage)).noneMatch(Files::exists);
    assertThat(project.tables()).isEqualTo(before);
    assertThatPyIcebergReadsTheSameRows();
  }

  @Test
  void rawIsKeptUnlessARetentionIsSet() {
    List<String> hour = List.of("run", "counter", "--from", "2025-01-15", "--to", "2025-01-15T01");
    project.sluice(hour).exits(0);
    assertThat(project.sluice("maintain").exits(0).out()).contains("0 raw files");

    project.environment.put("SLUICE_RAW_RETENTION", "0s");
    assertThat(project.sluice("maintain").exits(0).out()).contains("1 raw file");

    project.sluice(hour, "--rerun").exits(0);
    assertThat(project.sluice("maintain").exits(0).out())
        .as("it was fetched again")
        .contains("1 raw file");
    assertThat(counter.total()).isEqualTo("1");
  }

  private void assertThatPyIcebergReadsTheSameRows() throws Exception {
    String script =
        Manual.block("maintenance.md", "SqlCatalog").replace("gold.daily_revenue", "gold.counter")
            + """
            import sys, pyarrow.parquet
            for name in sys.argv[1:]:
                ours = pyarrow.parquet.read_table(name + ".parquet").to_pylist()
                theirs = catalog.load_table(name).scan().to_arrow().to_pylist()
                def spelt(rows): return sorted(repr({k: str(v) for k, v in row.items()}) for row in rows)
                assert spelt(ours) == spelt(theirs), (name, ours, theirs)
                print("same", name)
            """;
    List<String> tables;
    try (Home home = project.home()) {
      tables =
          home.warehouse().tables().stream()
              .filter(table -> !table.view())
              .map(table -> table.name().toString())
              .toList();
      tables.forEach(
          table ->
              home.warehouse()
                  .export("select * from " + table, project.folder.resolve(table + ".parquet")));
    }
    Project.Result result =
        Launched.start(
                project.folder,
                Map.of(),
                Stream.concat(Stream.of(Tools.python(), "-c", script), tables.stream()).toList())
            .finish()
            .exits(0);
    assertThat(result.out().lines().filter(line -> line.startsWith("same"))).hasSize(7);
  }

  private Project.Result run(String... more) {
    return project.sluice(
        List.of("run", "counter", "--from", DAY.from().toString(), "--to", DAY.to().toString()),
        more);
  }

  private List<Path> dataFiles() {
    return Disk.list(project.folder.resolve(".sluice/warehouse/bronze/counter/data"));
  }

  private void ageEveryFile() throws IOException {
    try (Stream<Path> files = Files.walk(project.folder.resolve(".sluice/warehouse"))) {
      for (Path file : files.filter(path -> !path.toString().contains("catalog.db")).toList()) {
        Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(2, ChronoUnit.HOURS)));
      }
    }
  }
}
