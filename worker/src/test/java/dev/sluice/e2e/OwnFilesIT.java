package dev.sluice.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSite;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Project;
import dev.sluice.testing.Shop;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** From a user's own file to a table. */
class OwnFilesIT {
  private static final List<String> ROWS =
      List.of("1|Café|1234.5|2025-01-15|true|01234", "2|null|0.1|2025-02-01|false|99999");
  private static final String OBJECTS =
      """
      {"Order": 1, "shopName": "Café", "sum": 1234.5, "day": "2025-01-15", "paid": true, "to": {"zip": "01234"}}
      {"Order": 2, "shopName": null, "sum": 0.1, "day": "2025-02-01", "paid": false, "to": {"zip": "99999"}}\
      """;

  private static final String SPREADSHEET =
      """
      Sales;;;;;

      Order;Shop name;Sum;Day;Paid;To: zip
      1;Café;1.234,50;15/01/2025;TRUE;01234
      2;;0,1;01/02/2025;FALSE;99999
      """;

  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"csv", "jsonl", "json", "parquet", "xlsx"})
  void aSampleGivesAPipelineThatLoadsIt(String kind) throws Exception {
    Project project = new Project(temp.resolve("project"));
    Path sample = temp.resolve("Shop Sales_2025-03 (1)." + kind);
    switch (kind) {
      case "csv" ->
          Files.writeString(
              sample, SPREADSHEET.replace("\n", "\r\n"), Charset.forName("windows-1252"));
      case "jsonl" -> Files.writeString(sample, OBJECTS);
      case "json" ->
          Files.writeString(
              sample, "{\"count\": 2, \"items\": [" + OBJECTS.replace("\n", ",") + "]}");
      default ->
          project
              .sluice(
                  "sql",
                  "from (values (1, 'Café', 1234.5::float, date '2025-01-15', true, '01234'), (2,"
                      + " null, 0.1, '2025-02-01', false, '99999')) t(\"Order\", \"shop name\","
                      + " sum, day, paid, to_zip)",
                  "--output",
                  sample.toString())
              .exits(0);
    }

    assertThat(project.sluice("init", ".", "--sample", sample.toString()).exits(0).out())
        .contains("sluice run shop_sales --from 2025-03-01 --to 2025-04-01");
    project.sluice("run", "shop_sales", "--from", "2025-03-01", "--to", "2025-04-01").exits(0);

    assertThat(
            project.rows(
                "select \"order\", shop_name, sum, day, paid, to_zip from silver.shop_sales order"
                    + " by 1"))
        .isEqualTo(ROWS);
  }

  @Test
  void anAmbiguousDateIsNamedByInitAndByTheRun() throws IOException {
    Project project = new Project(temp);
    project.write("visits.csv", "day,n\n03/04/2025,1\n");

    assertThat(project.sluice("init", ".", "--sample", "visits.csv").exits(0).out())
        .contains("'date_order'");
    Path yaml = temp.resolve("sql/visits/pipeline.yaml");
    Files.writeString(yaml, Files.readString(yaml).replace("day: string", "day: date"));
    assertThat(project.sluice("run", "visits", "--all").exits(1).err())
        .contains("line 2, column day", "'date_order'");

    Files.writeString(
        yaml,
        Files.readString(yaml).replace("type: csv", "type: csv\n      date_order: month_first"));
    project.sluice("retry", "visits").exits(0);
    assertThat(project.value("select day from silver.visits")).isEqualTo("2025-03-04");
  }

  /** A large file is an input of its own, beside the small ones of its run. */
  @ParameterizedTest
  @ValueSource(strings = {"csv", "parquet"})
  void largeAndSmallFilesKeepTheirLineage(String kind) {
    Project project = new Project(temp);
    String sample = "sales-2025-01-15-00." + kind;
    String rows = "select range as id, md5(range::varchar) as code from range(%d)";
    project.sluice("sql", rows.formatted(300_000), "--output", sample).exits(0);
    project.sluice("init", ".", "--sample", sample).exits(0);
    project
        .sluice("sql", rows.formatted(2), "--output", "data/sales-2025-01-15-01." + kind)
        .exits(0);

    project.sluice("run", "sales", "--from", "2025-01-15", "--to", "2025-01-15T02:00").exits(0);

    assertThat(
            project.rows(
                "select raw_file, hour(interval_start), count(*), max(raw_line - id), min(raw_line"
                    + " - id) from silver.sales group by all order by 1"))
        .containsExactly(
            sample + "|0|300000" + (kind.equals("csv") ? "|2|2" : "|1|1"),
            sample.replace("-00.", "-01.") + "|1|2" + (kind.equals("csv") ? "|2|2" : "|1|1"));
    project.sluice("verify", "sales").exits(0);
  }

  @Test
  void richTypesOutlastACorrectionAndANewColumn() {
    Shop shop = new Shop(temp);
    shop.model("gold.typed", Shop.TYPED);
    shop.model(
        "gold.after",
        "{{ config(materialized='table') }} select rate, place from {{ ref('typed') }}");
    shop.sales(1, "1,north,10", "2,south,20");
    shop.sales(2, "1,north,30");
    shop.run(1, 2).exits(0);
    shop.correct(2, "1,west,40").exits(0);
    shop.edit("gold/typed.sql", " as rate", " as rate, [{'n': id}] as later");
    shop.sluice("run shop --stale").exits(0);

    assertThat(
            shop.rows(
                "select place, raw_name, opens, extra ->> 0, later from gold.typed where id = 1"))
        .isEqualTo("{name=west, sizes=[40]}|77657374|08:30:00|1|[{n=1}]");
    assertThat(shop.rows("select distinct rate from gold.after")).isEqualTo("0.333333333333333333");
    shop.sluice("verify shop").exits(0);
  }

  @Test
  void anEmptyFileBlocksAndASuddenFallWarns() {
    Shop shop = new Shop(temp);
    IntStream.rangeClosed(1, 3)
        .forEach(
            day -> shop.sales(day, Collections.nCopies(60, "1,north,1").toArray(String[]::new)));
    shop.sales(4, "1,north,1");
    shop.write(Shop.file(5), "");

    assertThat(shop.run(1, 3).exits(0).out()).doesNotContain("few_records");
    assertThat(shop.run(4, 4).exits(0).out())
        .contains("few_records", "2025-01-04 has 1 record, far fewer than the usual 60");
    assertThat(shop.run(5, 5).exits(3).err()).contains("2025-01-05.csv is empty");
    shop.sluice("retry shop --accept empty_file --reason holiday").exits(0);
  }

  @Test
  void aResultsTextIsNoFormulaUnlessTheUserIsTold() throws IOException {
    Project project = new Project(temp);
    String query =
        "select '=1+1' as a, '007' as b, 12345678901234567 as c, -1 as d, '_x0041_' || chr(1) as e";

    Project.Result exact = project.sluice("sql", query, "--format=csv").exits(0);
    Project.Result guarded =
        project.sluice("sql", query, "--format=csv", "--guard-formulas").exits(0);
    project.sluice("sql", query, "--output=cells-2025-01-15.xlsx").exits(0);
    project.sluice("init", ".", "--sample=cells-2025-01-15.xlsx").exits(0);
    project.sluice("run", "cells", "--from=2025-01-15", "--to=2025-01-16").exits(0);

    assertThat(exact.out()).contains("\n=1+1,007,");
    assertThat(exact.err()).contains("1 cell", "--guard-formulas");
    assertThat(guarded.out()).contains("\n'=1+1,007,12345678901234567,-1,");
    assertThat(guarded.err()).isEmpty();
    assertThat(project.value("select a, b, c, d, e from silver.cells"))
        .isEqualTo("=1+1|007|12345678901234567|-1|_x0041_\u0001");
  }

  /** Each record's fate is decided here, and the account must say the same. */
  @Test
  void theAccountOfRandomFilesIsThatOfTheirRecords() throws IOException {
    Project project = new Project(temp);
    project.sluice("init", ".").exits(0);
    Path yaml = temp.resolve("sql/orders/pipeline.yaml");
    Files.writeString(
        yaml,
        Files.readString(yaml)
            .replace("    records:\n", "    records:\n      keep_if: shop != 'test'\n")
            .replaceFirst("start: .*", "start: 2025-01-01\nmax_bad_share: 100%"));
    Random random = new Random(4);
    List<String> expected = new ArrayList<>();
    for (int day = 1; day <= 5; day++) {
      StringBuilder file = new StringBuilder("order_id,shop,amount\n");
      Set<Integer> kept = new HashSet<>();
      int[] fates = new int[4];
      int records = 1 + random.nextInt(60);
      for (int i = 0; i < records; i++) {
        int id = random.nextInt(25);
        String shop = List.of("test", "\"a,\nb\"", "c").get(random.nextInt(3));
        String amount = List.of("many", "-1", "2", "3.5", "1,1").get(random.nextInt(5));
        file.append(id)
            .append(',')
            .append(shop)
            .append(',')
            .append(amount)
            .append("\n".repeat(1 + random.nextInt(2)));
        fates[
            amount.equals("many") || amount.contains(",")
                ? 1
                : shop.equals("test") ? 3 : amount.equals("-1") ? 1 : kept.add(id) ? 0 : 2]++;
      }
      project.write("data/orders-2025-01-0" + day + ".csv", file.toString());
      expected.add(
          records + "|" + IntStream.of(fates).mapToObj(String::valueOf).collect(joining("|")));
    }

    project.sluice("run", "orders", "--from", "2025-01-01", "--to", "2025-01-06").exits(0);

    assertThat(
            project.rows(
                "select records_read, published, quarantined, duplicates, filtered from"
                    + " audit.row_counts order by interval_start"))
        .isEqualTo(expected);
    assertThat(project.value("select count(original_text) from audit.quarantine"))
        .isEqualTo(project.value("select sum(quarantined) from audit.row_counts"));
  }

  @Test
  void inputPastALimitIsRefusedInASmallHeap() throws Exception {
    Project project = new Project(temp);
    Counter counter = Counter.in(project, "counter", "1d", "");
    try (OutputStream line =
        new GZIPOutputStream(Files.newOutputStream(counter.data().resolve("202501010000.tsv")))) {
      byte[] digits = "1".repeat(1 << 20).getBytes(UTF_8);
      for (int mebibyte = 0; mebibyte < 200; mebibyte++) {
        line.write(digits);
      }
    }
    Files.write(counter.data().resolve("202501020000.tsv"), zipThatClaims(20L << 30));
    Files.write(
        counter.data().resolve("202501030000.tsv"),
        GdeltSite.zip("../../../escaped", "5\n".getBytes(UTF_8)));
    project.environment.put("SLUICE_JAVA_OPTS", "-Xmx128m");

    Project.Result result =
        project
            .launch(List.of("run", "counter", "--from", "2025-01-01", "--to", "2025-01-04"))
            .finish()
            .exits(1);

    assertThat(result.err())
        .contains(
            "line 1 is longer than the limit of 16 MiB",
            "unpacks to more than the limit of 16 GiB");
    assertThat(counter.total()).isEqualTo("5");
    try (Stream<Path> files = Files.walk(temp)) {
      assertThat(files).noneMatch(file -> file.toString().contains("escaped"));
    }
  }

  /** Returns a small zip whose directory gives its members this size together. */
  private static byte[] zipThatClaims(long size) throws IOException {
    int members = 10;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (int i = 0; i < members; i++) {
        zip.putNextEntry(new ZipEntry("part" + i));
      }
    }
    ByteBuffer zip = ByteBuffer.wrap(bytes.toByteArray()).order(ByteOrder.LITTLE_ENDIAN);
    IntStream.range(0, zip.limit() - 4)
        .filter(at -> zip.getInt(at) == 0x02014b50)
        .forEach(entry -> zip.putInt(entry + 24, (int) (size / members)));
    return zip.array();
  }
}
