package dev.sluice.connectors;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.cloud.storage.BlobInfo;
import com.google.cloud.storage.Storage;
import dev.sluice.app.Home;
import dev.sluice.store.GoogleCloud;
import dev.sluice.support.Disk;
import dev.sluice.testing.Emulators;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Emulators.Stopper.class)
class DropSourceIT extends SourceContract {
  private OutputStream writing;
  private byte[] rest;

  @Override
  String timing() {
    return "";
  }

  @Override
  String source() {
    return "{type: drop, url: inbox, match: '**/*.json', settle: 0s, " + JSON_FORMAT + "}";
  }

  @Override
  Project.Result load(boolean again) {
    return project.sluice("run", "shop");
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) throws IOException {
    project.write(name(day), jsonLines(sales));
  }

  private static String name(LocalDate day) {
    return "inbox/" + (day.getDayOfMonth() == 1 ? "" : "more/") + "it's " + day + " (1).json";
  }

  /** Its writer stalls at the end of a line. */
  @Override
  void breakTransfers() throws IOException {
    Path file = project.folder.resolve(name(day(2)));
    String all = Files.readString(file);
    int half = all.indexOf('\n', 50_000) + 1;
    rest = all.substring(half).getBytes(UTF_8);
    writing = Files.newOutputStream(file);
    writing.write(all.substring(0, half).getBytes(UTF_8));
  }

  @Override
  void mendTransfers() throws IOException {
    writing.write(rest);
    writing.close();
  }

  @Override
  int exitAfterABreak() {
    return 0;
  }

  @Test
  void aFileKeepsItsIntervalAndItsRowsWhateverBecomesOfTheFolderOrTheLedger() throws Exception {
    Files.createDirectories(project.folder.resolve("inbox"));
    load(false).exits(0);
    try (Home home = project.home()) {
      home.ledger()
          .dropped()
          .place("shop", "sales", "old.json", Instant.parse("2025-03-01T08:00:00Z"));
    }
    project.write("inbox/old.json", jsonLines(List.of(new Sale(1, "old"))));
    Path archived = project.write("inbox/new.json", jsonLines(List.of(new Sale(2, "new"))));
    project.write("inbox/.hidden.json", "{");
    project.write("inbox/notes.txt", "{");
    assertThat(load(false).exits(0).out()).contains("2 done").doesNotContain("not run");
    assertThat(project.status("shop").get("gaps")).isEmpty();

    Files.delete(archived);
    for (String file : List.of("pipeline.yaml", "bronze/sales.sql")) {
      Path path = project.folder.resolve("sql/shop/" + file);
      Files.writeString(
          path,
          Files.readString(path).replace("  sales:", "  renamed:").replace("'sales'", "'renamed'"));
    }
    project.sluice("repair", "shop").exits(0);
    Disk.list(project.folder.resolve(".sluice")).stream()
        .filter(file -> file.toString().contains("ledger.db"))
        .forEach(Disk::discard);
    project.sluice("repair", "shop").exits(0);
    project.write("inbox/old.json", jsonLines(List.of(new Sale(3, "changed"))));
    load(false).exits(0);

    assertThat(
            project.rows(
                "select id, raw_file, year(interval_start) = 2025 from silver.sales order by id"))
        .containsExactly("2|new.json|false", "3|old.json|true");
  }

  @Test
  void afterAnyHistoryTheTablesHoldTheLastContentOfEachFile() throws Exception {
    project.write(
        "sql/shop/gold/totals.sql",
        "{{ config(materialized='window', time_column='hour') }} select interval_start as hour,"
            + " sum(id) as total from {{ ref('silver.sales') }} group by 1");
    Random random = new Random(7);
    Map<String, List<Sale>> last = new TreeMap<>();
    for (int step = 0; step < 6; step++) {
      for (String name : random.ints(2, 0, 5).mapToObj(n -> n + ".json").toList()) {
        try (Home home =
            Home.open(dev.sluice.app.Settings.load(project.folder, project.environment))) {
          home.ledger()
              .dropped()
              .place(
                  "shop",
                  "sales",
                  name,
                  Instant.parse("2025-03-01T23:00:00Z").plus(Duration.ofHours(random.nextInt(3))));
        }
        last.put(
            name,
            random.longs(random.nextInt(1, 4), 20, 99).mapToObj(id -> new Sale(id, name)).toList());
        project.write("inbox/" + name, jsonLines(last.get(name)));
      }
      load(false).exits(0);
      Files.deleteIfExists(project.folder.resolve("inbox/" + random.nextInt(5) + ".json"));

      List<Sale> all = last.values().stream().flatMap(List::stream).toList();
      assertThat(project.rows("select id, raw_file from silver.sales"))
          .containsExactlyInAnyOrderElementsOf(
              all.stream().map(sale -> sale.id() + "|" + sale.note()).toList());
      assertThat(project.value("select sum(total) from gold.totals"))
          .isEqualTo(String.valueOf(all.stream().mapToLong(Sale::id).sum()));
    }
    project.sluice("verify", "shop").exits(0);
  }

  @Test
  void theGateJudgesEachFileAndAnExportFollowsTheRowsOwnDays() throws Exception {
    Path settings = project.folder.resolve("sql/shop/pipeline.yaml");
    Files.writeString(
        settings,
        Files.readString(settings)
            + "interval: 1d\n"
            + "start: 2025-01-01\n"
            + "tasks: {out: {export: gold.dated, to: 'out/{{ ds }}.csv'}}");
    project.write(
        "sql/shop/gold/dated.sql",
        "{{ config(materialized='table', time_column='day') }} select date '2025-01-05' as day,"
            + " count(*) as n from {{ ref('silver.sales', all=true) }}");
    project.write(
        "inbox/large.json",
        jsonLines(IntStream.range(100, 200).mapToObj(id -> new Sale(id, "a")).toList()));
    project.write("inbox/small.json", jsonLines(List.of(new Sale(1, "a"))));
    assertThat(project.sluice("run", "shop", "--dry-run").exits(0).err())
        .contains("large.json, small.json");
    load(false).exits(0);
    assertThat(project.folder.resolve("out/2025-01-05.csv")).hasContent("day,n\n2025-01-05,101");

    project.write("inbox/small.json", "");
    assertThat(load(false).exits(3).err()).contains("small.json is empty").doesNotContain("import");
    project.write("inbox/small.json", "{\"id\": \"x\"}");
    assertThat(load(false).exits(3).err()).contains("1 of 1 record (100%) are bad in small.json");
    project.write("inbox/small.json", "[]");
    load(false).exits(0);
    assertThat(project.folder.resolve("out/2025-01-05.csv")).hasContent("day,n\n2025-01-05,100");
  }

  @Test
  void aFileThatHasNotSettledIsNamedAndLeft() throws Exception {
    Path settings = project.folder.resolve("sql/shop/pipeline.yaml");
    Files.writeString(settings, Files.readString(settings).replace("0s", "1h"));
    Path file = project.write("inbox/a.json", jsonLines(List.of(new Sale(1, "a"))));

    assertThat(load(false).exits(0).err()).contains("left for a later run: a.json");
    Files.setLastModifiedTime(file, FileTime.from(Instant.now().minus(Duration.ofHours(2))));
    assertThat(load(false).exits(0).out()).contains("1 read = 1 published");
  }

  @Test
  void aScheduleLoadsWhatArrivesInABucketAndExportsItThere() throws Exception {
    Map<String, String> cloud = Emulators.get().newProject();
    String bucket = cloud.get("SLUICE_GCS_BUCKET");
    List.of("SLUICE_GCS_ENDPOINT", "SLUICE_GCP_PROJECT")
        .forEach(name -> project.environment.put(name, cloud.get(name)));
    Storage gcs = new GoogleCloud(bucket, Emulators.get().gcs()).storage();
    Path settings = project.folder.resolve("sql/shop/pipeline.yaml");
    Files.writeString(
        settings,
        Files.readString(settings).replace("url: inbox", "url: 'gs://" + bucket + "/in'")
            + "schedule: {every: 5s}\ntasks:\n  out: {export: silver.sales, to: 'gs://"
            + bucket
            + "/out/all.csv'}\n");
    try (Served served = Served.start(project)) {
      project.sluice("schedule", "apply").exits(0);
      for (String note : List.of("first", "corrected")) {
        gcs.create(
            BlobInfo.newBuilder(bucket, "in/a.json").build(),
            jsonLines(List.of(new Sale(1, note))).getBytes(UTF_8));
        Eventually.holds(
            "it is exported",
            () ->
                gcs.get(bucket, "out/all.csv") != null
                    && new String(gcs.readAllBytes(bucket, "out/all.csv"), UTF_8)
                        .contains("1," + note));
      }
      assertThat(project.value("select count(*) from silver.sales"))
          .as(served.process().output())
          .isEqualTo("1");
    }
  }
}
