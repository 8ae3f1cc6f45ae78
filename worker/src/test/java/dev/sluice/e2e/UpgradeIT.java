package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.LastRelease;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** This code takes over a home that the last release has worked in. */
class UpgradeIT {
  private static final String DAILY = "%Y-%m-%d.csv";
  private static final String BY_MINUTE = "%Y-%m-%d-%H%M.csv";
  private static final String SALES =
      "select id, shop, amount, sold_at, {{ lineage() }} from {{ ref('bronze.sales') }}";
  private static final String LATEST_OF_EACH_SALE =
      """
      {{ config(materialized='merge', unique_key='id', newest_by='sold_at') }}
      select id, shop, amount, sold_at from {{ ref('bronze.sales') }}
      """;
  private static final String SOLD_BY_DAY =
      """
      {{ config(materialized='partitions', time_column='day', grain='day') }}
      select cast(sold_at as date) as day, sum(amount) as total
      from {{ ref('bronze.sales') }} group by 1
      """;

  private Project project;
  private LastRelease old;

  /** A query for each table, which together give all that the project has published. */
  private final List<String> queries =
      new ArrayList<>(
          List.of(
              rowsOf("audit.quarantine", "raw_file, raw_line, reason, original_text"),
              rowsOf("audit.row_counts", "*")));

  @BeforeEach
  void makeProject(@TempDir Path temp) throws IOException {
    project = new Project(temp);
    old = new LastRelease(project);
    model("bronze.sales", "select * from {{ source('sales') }}");
  }

  @Test
  void rightTablesStayAsTheyAreAndCanBeBuiltOn() throws Exception {
    everyKindOfModel();
    // Sale 2 is sent twice, 3 breaks a rule, 5 is an hour late, and 23:00 has no file.
    file("2025-01-01-2200", "1,north,10,2025-01-01T22:05:00Z", "2,south,20,2025-01-01T22:10:00Z");
    file("2025-01-01-2230", "2,south,20,2025-01-01T22:10:00Z", "3,north,-1,2025-01-01T22:40:00Z");
    file("2025-01-01-2330", "4,north,40,2025-01-01T23:35:00Z", "5,south,50,2025-01-01T22:07:00Z");
    file("2025-01-02-0000", "6,north,60,2025-01-02T00:05:00Z", "7,west,70,2025-01-02T00:10:00Z");
    file("2025-01-02-0030", "8,west,eighty,2025-01-02T00:35:00Z");
    String start = "2025-01-01T22:00";
    old.sluice(runAtRate(start, "2025-01-01T23:00")).exits(0);
    old.sluice(runAtRate("2025-01-01T23:00", "2025-01-02T00:30", "--parallel=1")).exits(0);
    old.sluice(runAtRate("2025-01-02T00:30", "2025-01-02T01:00")).exits(3);
    JsonNode before = old.sluice("status", "shop", "--json").exits(0).json().at("/pipelines/0");
    List<String> published = lines(old.sluice("sql", "--format=csv", everyRow()));
    assertThat(Stream.of("done", "absent", "blocked").map(before.get("intervals")::get))
        .map(JsonNode::asInt)
        .containsExactly(4, 1, 1);

    JsonNode after = project.status("shop");
    assertNothingIsStale();
    for (String counts : List.of("intervals", "rows")) {
      assertThat(after.get(counts).properties()).containsAll(before.get(counts).properties());
    }
    JsonNode again = project.sluice(runAtRate(start, "2025-01-02T00:30", "--json")).exits(0).json();
    assertThat(again.get("runs").asText()).isEqualTo("0");
    assertThat(rows(everyRow())).isEqualTo(published);

    file("2025-01-02-0030", "8,west,80,2025-01-02T00:35:00Z");
    project.sluice("retry", "shop", "--task=download").exits(0);
    assertVerified();

    // Sale 10 is for the day before. The correction changes sale 4 and takes sale 5 back.
    file("2025-01-02-0100", "9,north,90,2025-01-02T01:05:00Z", "10,west,5,2025-01-01T22:20:00Z");
    project.sluice(runAtRate("2025-01-02T01:00", "2025-01-02T01:30")).exits(0);
    file("2025-01-01-2330", "4,north,44,2025-01-01T23:35:00Z");
    project.sluice(fetchAgain("2025-01-01T23:30", "2025-01-02T00:00")).exits(0);
    assertEqualsCleanLoad(runAtRate(start, "2025-01-02T01:30"));
    assertNothingIsStale();
    assertVerified();

    Path daily = project.folder.resolve("sql/shop/gold/daily.sql");
    Files.writeString(daily, Files.readString(daily).replace("sum(", "max("));
    assertThat(project.status("shop").get("stale").toString()).contains("gold.daily");
  }

  @Test
  void aDayThatALateRowReplacedIsRepaired() throws Exception {
    pipeline("1d", DAILY, "");
    model("gold.sold", SOLD_BY_DAY);
    file("2025-01-01", "1,north,1000,2025-01-01T10:00:00Z");
    file("2025-01-02", "2,north,5,2025-01-01T23:00:00Z", "3,north,70,2025-01-02T10:00:00Z");
    old.sluice(run("2025-01-01", "2025-01-02")).exits(0);
    old.sluice(run("2025-01-02", "2025-01-03")).exits(0);

    assertRepaired(
        "select total from gold.sold", List.of("5", "70"), List.of("1005", "70"), "gold.sold");
  }

  @Test
  void mergesThatMissedACorrectionOrARemovalAreRepaired() throws Exception {
    pipeline("1d", DAILY, "");
    model("gold.north", LATEST_OF_EACH_SALE + "where shop = 'north'");
    model("gold.south", LATEST_OF_EACH_SALE + "where shop = 'south'");
    String kept = "2,south,20,2025-01-01T11:00:00Z";
    file(
        "2025-01-01", "1,north,9000,2025-01-01T10:00:00Z", kept, "3,south,30,2025-01-01T12:00:00Z");
    old.sluice(run("2025-01-01", "2025-01-02")).exits(0);
    file("2025-01-01", "1,north,90,2025-01-01T10:00:00Z", kept);
    old.sluice(fetchAgain("2025-01-01", "2025-01-02")).exits(0);

    assertRepaired(
        "select amount from gold.north union all select amount from gold.south",
        List.of("20", "30", "9000"),
        List.of("20", "90"),
        "gold.north",
        "gold.south");
  }

  @Test
  void rowsThatANewFilePatternDoubledAreRepaired() throws Exception {
    pipeline("1d", DAILY, "");
    Path file =
        file("2025-01-01", "1,north,10,2025-01-01T10:00:00Z", "2,south,20,2025-01-01T11:00:00Z");
    old.sluice(run("2025-01-01", "2025-01-02")).exits(0);
    Files.move(file, file.resolveSibling("sales-20250101.csv"));
    pipeline("1d", "sales-%Y%m%d.csv", "");
    old.sluice(fetchAgain("2025-01-01", "2025-01-02")).exits(0);

    assertRepaired(
        "select id from bronze.sales",
        List.of("1", "1", "2", "2"),
        List.of("1", "2"),
        "bronze.sales");
  }

  @Test
  void aKeyThatAnEventTimeTableKeptTwiceIsRepaired() throws Exception {
    pipeline(
        "1h",
        BY_MINUTE,
        "models: {silver.sales: {time_column: sold_at, records: {dedupe_by: id}}}");
    model("silver.sales", SALES);
    file("2025-01-01-0000", "1,north,10,2025-01-01T00:59:00Z");
    file("2025-01-01-0100", "1,north,10,2025-01-01T01:01:00Z");
    old.sluice(run("2025-01-01T00:00", "2025-01-01T01:00")).exits(0);
    old.sluice(run("2025-01-01T01:00", "2025-01-01T02:00")).exits(0);

    assertRepaired("select id from silver.sales", List.of("1", "1"), List.of("1"), "silver.sales");
  }

  /**
   * When the old worker stops, day 1 is done, days 2 and 3 are in silver but not in gold, day 4 has
   * a staged silver table that awaits its gate, and day 5 has not begun.
   */
  @Test
  void aNewWorkerFinishesTheBackfillOfAnOldOne() throws Exception {
    pausingPipeline();
    for (int day = 1; day <= 5; day++) {
      String time = "2025-01-0" + day + "T10:00:00Z";
      String repeated = day + "0,north,10," + time;
      file("2025-01-0" + day, repeated, repeated, "1,south," + day + "," + time);
    }
    try (DevServer server = Temporal.startServer(project.folder.resolve("temporal"), 0);
        Temporal temporal = Temporal.at(project.folder, server.note().address())) {
      project.environment.put("TEMPORAL_ADDRESS", server.note().address());
      String backfill;
      try (Launched worker = old.launch("worker")) {
        backfill = old.sluice(run("2025-01-01", "2025-01-06", "--detach")).exits(0).out().strip();
        Eventually.holds("three runs pause", () -> paused(1) && paused(2) && paused(3));
        resume(1);
        String fourth = temporal.find("WorkflowId STARTS_WITH 'shop/2025-01-04'").get(0);
        Eventually.holds("day 4 is in silver", () -> buildsSilver(temporal, fourth) || paused(4));
        worker.process().destroy();
        Eventually.holds("the worker drains", () -> worker.output().contains("Stopping"));
        resume(2, 3, 4, 5);
        worker.finish().exits(0);
      }
      assertThat(temporal.isRunning(backfill)).isTrue();
      assertThat(rows("select distinct day(interval_start) from bronze.sales"))
          .containsExactly("1", "2", "3", "4");
      assertThat(rows("select day(interval_start) from gold.daily"))
          .contains("1")
          .doesNotContain("4", "5");

      try (Launched worker = project.launch(List.of("worker"))) {
        Project.Result result = temporal.cli("workflow", "result", "--workflow-id", backfill);
        assertThat(result.out()).as(worker.output()).contains("COMPLETED");
      }
      project.environment.remove("TEMPORAL_ADDRESS");
    }

    assertThat(project.status("shop").at("/intervals/done").asInt()).isEqualTo(5);
    assertEqualsCleanLoad(run("2025-01-01", "2025-01-06"));
    assertNothingIsStale();
    assertVerified();
  }

  private void everyKindOfModel() throws IOException {
    pipeline(
        "30m",
        BY_MINUTE,
        """
          events:
            type: files
            url: data
            file: "%Y-%m-%d-%H%M.csv"
            format: {type: csv, columns: {id: integer, shop: string, amount: integer, sold_at: timestamp}}
          shops:
            type: reference
            url: data
            files: shops.tsv
            format: {type: tsv, columns: {shop: string, region: string}}
        vars: {rate: 1}
        max_bad_share: 60%
        models:
          silver.sales:
            records: {rules: {amount_positive: amount > 0}, dedupe_by: id}
          silver.events:
            time_column: sold_at
            records: {dedupe_by: id}
        """);
    project.write("data/shops.tsv", "north\tcold\nsouth\twarm\nwest\twarm\n");
    model(
        "lookups.shops",
        "{{ config(materialized='table') }} select shop, region from {{ source('shops') }}");
    model("silver.sales", SALES.replace("amount", "amount * {{ var('rate') }} as amount"));
    // Only one model can account for a source's records, so the files are read a second time.
    model("bronze.events", "select * from {{ source('events') }}");
    model("silver.events", SALES.replace("bronze.sales", "bronze.events"));
    model("gold.big_sales", "select id, amount from {{ ref('silver.sales') }} where amount > 100");
    model(
        "gold.totals",
        """
        {{ config(materialized='table') }}
        select shop, sum(amount) as total from {{ ref('silver.sales') }} group by 1
        """);
    model(
        "gold.hourly",
        """
        {{ config(materialized='window', time_column='hour', grain='hour') }}
        select date_trunc('hour', interval_start) as hour, sum(amount) as total
        from {{ ref('silver.sales') }} group by 1
        """);
    model(
        "gold.daily",
        """
        {{ config(materialized='window', time_column='day', grain='day') }}
        select cast(interval_start as date) as day, region, sum(amount) as total
        from {{ ref('silver.sales') }} join {{ ref('lookups.shops') }} using (shop) group by 1, 2
        """);
    model("gold.sold", SOLD_BY_DAY);
    model(
        "gold.newest_sale",
        """
        {{ config(materialized='merge', unique_key='shop', newest_by='sold_at') }}
        select shop, id, amount, sold_at from {{ ref('silver.sales') }}
        qualify row_number() over (partition by shop order by sold_at desc) = 1
        """);
    model(
        "gold.last_delivered",
        """
        {{ config(materialized='merge', unique_key='shop') }}
        select shop, id, amount from {{ ref('silver.sales') }}
        qualify row_number() over (partition by shop order by interval_start desc, id desc) = 1
        """);
    model(
        "gold.event_hours",
        """
        {{ config(materialized='window', time_column='hour', grain='hour') }}
        select date_trunc('hour', sold_at) as hour, sum(amount) as total
        from {{ ref('silver.events') }} group by 1
        """);
  }

  /** Each day waits between silver and gold until it is resumed. Day 4's silver is slow. */
  private void pausingPipeline() throws IOException {
    pipeline(
        "1d",
        DAILY,
        """
        tasks:
          pause:
            command: [sh, -c, "touch paused-$SLUICE_DS; until [ -e resume-$SLUICE_DS ]; do sleep 0.1; done"]
            depends_on: silver.sales
        models:
          silver.sales: {records: {dedupe_by: id}}
          gold.daily: {depends_on: pause}
          gold.totals: {depends_on: pause}
        """);
    model("silver.sales", SALES + " where sleep_ms(if(id = 1 and amount = 4, 2000, 0)) is null");
    model("gold.latest", LATEST_OF_EACH_SALE.replace("bronze", "silver"));
    model(
        "gold.daily",
        """
        {{ config(materialized='window', time_column='interval_start') }}
        select interval_start, sum(amount) as total from {{ ref('silver.sales') }} group by 1
        """);
    model(
        "gold.totals",
        """
        {{ config(materialized='table') }}
        select shop, sum(amount) as total from {{ ref('silver.sales') }} group by 1
        """);
  }

  private boolean paused(int day) {
    return Files.exists(project.folder.resolve("paused-2025-01-0" + day));
  }

  private void resume(int... days) throws IOException {
    for (int day : days) {
      project.write("resume-2025-01-0" + day, "");
    }
  }

  private static boolean buildsSilver(Temporal temporal, String run) {
    return temporal.workflow(run).describe().getRawDescription().getPendingActivitiesList().stream()
        .anyMatch(
            step -> step.getActivityType().getName().equals("Silver") && step.hasLastStartedTime());
  }

  /** {@code more} follows the source {@code sales}, so it can begin with another source. */
  private void pipeline(String interval, String file, String more) throws IOException {
    project.write(
        "sql/shop/pipeline.yaml",
        """
        interval: %s
        start: 2025-01-01
        sources:
          sales:
            type: files
            url: data
            file: "%s"
            format: {type: csv, columns: {id: integer, shop: string, amount: integer, sold_at: timestamp}}
        %s
        """
            .formatted(interval, file, more));
  }

  private void model(String table, String sql) throws IOException {
    project.write("sql/shop/" + table.replace('.', '/') + ".sql", sql);
    queries.add(rowsOf(table, "*"));
  }

  private Path file(String name, String... sales) throws IOException {
    return project.write(
        "data/" + name + ".csv", "id,shop,amount,sold_at\n" + String.join("\n", sales) + "\n");
  }

  private static String[] run(String from, String to, String... flags) {
    return Stream.concat(Stream.of("run", "shop", "--from", from, "--to", to), Stream.of(flags))
        .toArray(String[]::new);
  }

  private static String[] runAtRate(String from, String to, String... flags) {
    return Stream.concat(Stream.of(run(from, to, flags)), Stream.of("--var", "rate=3"))
        .toArray(String[]::new);
  }

  private static String[] fetchAgain(String from, String to) {
    return new String[] {"retry", "shop", "--task=download", "--from", from, "--to", to};
  }

  private static String rowsOf(String table, String columns) {
    return "select '%s ' || cast(t as varchar) as line from (select %s from %s) t"
        .formatted(table, columns, table);
  }

  private String everyRow() {
    return String.join(" union all ", queries);
  }

  private List<String> rows(String sql) {
    return lines(project.sluice("sql", "--format=csv", sql));
  }

  private static List<String> lines(Project.Result csv) {
    return csv.exits(0).out().lines().skip(1).sorted().toList();
  }

  private void assertNothingIsStale() {
    assertThat(project.status("shop").get("stale")).hasToString("null");
  }

  private void assertVerified() {
    project.sluice("verify", "shop").exits(0);
  }

  private void assertEqualsCleanLoad(String[] run) {
    Project clean = new Project(project.folder);
    clean.environment.put("SLUICE_HOME", project.folder.resolve("clean").toString());
    clean.sluice(run).exits(0);
    assertThat(rows(everyRow()))
        .containsExactlyElementsOf(lines(clean.sluice("sql", "--format=csv", everyRow())));
  }

  private void assertRepaired(
      String query, List<String> wrong, List<String> right, String... tables) {
    assertThat(rows(query)).as("what the last release left").isEqualTo(wrong);

    Project.Result found = project.sluice("verify", "shop").exits(1);
    assertThat(found.out() + found.err()).contains(tables);
    project.sluice("repair", "shop").exits(0);

    assertVerified();
    assertThat(rows(query)).isEqualTo(right);
  }
}
