package dev.sluice.connectors;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Hashes;
import dev.sluice.support.Json;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What every kind of source must do. Its records have an integer {@code id} and a text {@code
 * note}, and may have more.
 */
abstract class SourceContract {
  /** The password or token of a source that has one. The worker has it as {@code SOURCE_SECRET}. */
  static final String SECRET = "s3cr3t-Of-The-Source";

  private static final List<String> ODD_TEXTS =
      List.of(
          "'; drop table sales; --",
          "a \"b\", c\td",
          "two\nlines",
          "{{ 7 * 7 }} $HOME \\N",
          "#Zoë 東京 🌊");

  record Sale(long id, String note) {}

  @TempDir Path temp;
  Project project;

  /** Starts with no records, and returns the source's settings as a YAML map on one line. */
  abstract String source() throws Exception;

  /** Makes these the records of a day, at 10:00 UTC. */
  abstract void offer(LocalDate day, List<Sale> sales) throws Exception;

  /** From now on, a transfer is killed once some tens of kilobytes of it have arrived. */
  abstract void breakTransfers() throws Exception;

  abstract void mendTransfers() throws Exception;

  /**
   * Loads the 1st and the 2nd of January. With {@code again}, it also fetches what it has fetched
   * before.
   */
  Project.Result load(boolean again) {
    return again
        ? project.sluice(
            "retry", "shop", "--task", "download", "--from", "2025-01-01", "--to", "2025-01-03")
        : project.sluice("run", "shop", "--from", "2025-01-01", "--to", "2025-01-03");
  }

  /** Returns the keys of pipeline.yaml that come before its sources. */
  String timing() {
    return "interval: 1d\nstart: 2025-01-01\n";
  }

  @BeforeEach
  void writeProject() throws Exception {
    project = new Project(temp.resolve("project"));
    project.environment.put("SOURCE_SECRET", SECRET);
    project.environment.put("SLUICE_ATTEMPTS", "2");
    project.write(
        "sql/shop/pipeline.yaml",
        timing()
            + "sources:\n  sales: "
            + source()
            + "\n"
            + "models:\n"
            + "  silver.sales: {records: {rules: {not_13: id <> 13}}}\n"
            + "max_bad_share: 50%\n");
    project.write("sql/shop/bronze/sales.sql", "select * from {{ source('sales') }}");
    project.write(
        "sql/shop/silver/sales.sql",
        "select id, note, {{ lineage() }} from {{ ref('bronze.sales') }}");
  }

  @Test
  void everyRecordIsLoadedOnceAndACorrectionReplacesItsOwn() throws Exception {
    List<Sale> odd =
        IntStream.range(0, ODD_TEXTS.size()).mapToObj(i -> new Sale(i, ODD_TEXTS.get(i))).toList();
    offer(day(1), odd);
    offer(
        day(2),
        List.of(new Sale(12, "twelve"), new Sale(13, "set aside"), new Sale(14, "fourteen")));
    project.sluice("check").exits(0);

    assertThat(load(false).exits(0).out()).contains("8 read = 7 published + 1 quarantined");
    load(false).exits(0);
    assertThat(project.rows("select note from silver.sales where id < 10 order by id"))
        .isEqualTo(ODD_TEXTS);
    assertThat(project.value("select original_text from audit.quarantine")).contains("set aside");

    offer(day(2), List.of(new Sale(12, "mended"), new Sale(15, "new")));
    load(true).exits(0);
    assertThat(project.rows("select id, note from silver.sales where id >= 4 order by id"))
        .containsExactly("4|" + ODD_TEXTS.get(4), "12|mended", "15|new");
    assertThat(project.value("select count(*) from audit.quarantine")).isEqualTo("0");

    offer(day(2), List.of(new Sale(99, "not in raw")));
    project.sluice("verify", "shop").exits(0);
    assertNoSecretIsKept();
  }

  @Test
  void aTransferThatIsKilledPublishesNothingAndTheNextRunAll() throws Exception {
    offer(day(1), List.of(new Sale(1, "small")));
    offer(
        day(2),
        IntStream.range(100, 10_100)
            .mapToObj(id -> new Sale(id, Hashes.of(id) + Hashes.of(-id)))
            .toList());

    breakTransfers();
    Project.Result cut = load(false);
    mendTransfers();

    assertThat(cut.out() + cut.err()).doesNotContain(SECRET);
    assertThat(cut.exit()).as(cut.out() + cut.err()).isEqualTo(exitAfterABreak());
    if (project.sluice("sql").out().contains("bronze.sales")) {
      assertThat(project.value("select count(*) from bronze.sales where id >= 100")).isEqualTo("0");
    }
    load(false).exits(0);
    assertThat(
            project.value(
                "select count(*), count(distinct id), sum(length(note)) from silver.sales"))
        .isEqualTo("10001|10001|320005");
    assertNoSecretIsKept();
  }

  int exitAfterABreak() {
    return 1;
  }

  static LocalDate day(int ofJanuary) {
    return LocalDate.of(2025, 1, ofJanuary);
  }

  /** Returns the records as JSON lines, which {@link #JSON_FORMAT} reads. */
  static String jsonLines(List<Sale> sales) {
    return sales.stream().map(sale -> Json.writeRecord(sale) + "\n").collect(joining());
  }

  static final String JSON_FORMAT = "format: {type: json, columns: {id: integer, note: string}}";

  private void assertNoSecretIsKept() throws IOException {
    try (Stream<Path> files = Files.walk(project.folder.resolve(".sluice"))) {
      assertThat(files.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(Files.readString(file, ISO_8859_1).contains(SECRET))
                      .as("%s has the secret", file)
                      .isFalse());
    }
  }
}
