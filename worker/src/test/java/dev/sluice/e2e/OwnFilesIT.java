package dev.sluice.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSite;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Project;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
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
  @ValueSource(strings = {"csv", "jsonl", "json", "parquet"})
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
    assertThat(project.sluice("run", "visits", "--all").exits(1).err())
        .contains("line 2, column day", "'date_order'");

    Path yaml = temp.resolve("sql/visits/pipeline.yaml");
    Files.writeString(
        yaml,
        Files.readString(yaml).replace("type: csv", "type: csv\n      date_order: month_first"));
    project.sluice("retry", "visits").exits(0);
    assertThat(project.value("select day from silver.visits")).isEqualTo("2025-03-04");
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
