package dev.sluice.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The pipeline format, apart from GDELT: each materialisation, the checks, and edits. */
class OwnPipelineTest {
  private static final String YAML =
      """
      interval: 1d
      start: 2025-01-01
      vars: {data: data, skip: "o'clock"}
      sources:
        sales:
          type: files
          url: "{{ var('data') }}"
          file: "%Y-%m-%d.tsv"
          format:
            type: tsv
            header: true
            columns: {shop: string, sold_on: string, amount: integer}
      models:
        silver.sales:
          records:
            keep_if: shop != {{ var('skip') }}
          checks:
            amounts_small: {expression: amount < 100}
            shops_known: {not_null: shop, severity: warn}
      """;
  private static final String SILVER =
      "select shop, cast(sold_on as date) as sold_on, amount, {{ lineage() }} from {{"
          + " ref('bronze.sales') }}";

  private Project project;

  @BeforeEach
  void writePipeline(@TempDir Path temp) throws IOException {
    project = new Project(temp);
    project.write("sql/shop/pipeline.yaml", YAML);
    project.write("sql/shop/bronze/sales.sql", "select * from {{ source('sales') }}");
    project.write("sql/shop/silver/sales.sql", SILVER);
    sales(1, "a,2025-01-01,1", "b,2025-01-01,2", "o'clock,2025-01-01,50");
    sales(2, "a,2025-01-02,4", "b,2024-12-31,8", "c,2025-01-01,16");
  }

  @Test
  void everyMaterialisationGivesTheSameRowsInEitherOrder() throws IOException {
    String sales = " from {{ ref('silver.sales') }}";
    model("view", "select sum(amount) as amount" + sales);
    model("table", "{{ config(materialized='table') }} select sum(amount) as amount" + sales);
    model(
        "window",
        "{{ config(materialized='window', time_column='day') }} select {{ data_interval_start }} as"
            + " day, sum(amount) as amount"
            + sales);
    model(
        "partitions",
        """
        {{ config(materialized='partitions', time_column='sold_on') }}
        select sold_on, sum(amount) as amount from {{ ref('silver.sales', all=true) }}
        where sold_on in (select sold_on from {{ ref('silver.sales') }}) group by 1\
        """);
    model(
        "merge",
        "{{ config(materialized='merge', unique_key='shop', newest_by='sold_on') }} select shop,"
            + " sold_on, amount"
            + sales);

    assertThat(run("--newest-first", "--parallel", "1").exits(0).out())
        .contains("6 read = 5 published + 0 quarantined + 0 duplicates + 1 filtered");

    assertThat(project.value("select amount from gold.by_view")).isEqualTo("31");
    assertThat(project.value("select amount from gold.by_table")).isEqualTo("31");
    assertThat(project.rows("select amount from gold.by_window order by day"))
        .containsExactly("3", "28");
    assertThat(project.rows("select amount from gold.by_partitions order by sold_on"))
        .containsExactly("8", "19", "4");
    assertThat(project.rows("select amount from gold.by_merge order by shop"))
        .containsExactly("4", "2", "16");
    Map<String, String> newestFirst = project.tables();
    run("--rerun", "--parallel", "2").exits(0);
    assertThat(project.tables()).isEqualTo(newestFirst);
  }

  @Test
  void aCheckBlocksOrWarns() throws IOException {
    sales(1, "a,2025-01-01,100");
    sales(2, ",2025-01-02,1");

    Project.Result result = run().exits(3);

    assertThat(result.err()).contains("Check amounts_small: found 1 row that breaks amount < 100");
    assertThat(result.out()).contains("1 done, 1 blocked", "shops_known: found 1 row with no shop");
    assertThat(project.value("select sum(amount) from silver.sales")).isEqualTo("1");
  }

  @Test
  void aModelThatLosesRowsIsBlockedAndCannotBeAccepted() throws IOException {
    project.write("sql/shop/silver/sales.sql", SILVER + " where amount > 1");

    assertThat(run().exits(3).err())
        .contains("Check row_account: the account is off by 1 row")
        .doesNotContain("--accept");
    assertThat(
            project
                .sluice("retry", "shop", "--accept", "row_account", "--reason", "x")
                .exits(2)
                .err())
        .contains("cannot be accepted");

    project.write("sql/shop/silver/sales.sql", SILVER);
    project.sluice("retry", "shop").exits(0);
  }

  @Test
  void rowsThatARerunWouldDoubleAreBlocked() throws IOException {
    model(
        "window",
        "{{ config(materialized='window', time_column='sold_on') }} select sold_on from {{"
            + " ref('silver.sales') }}");
    model(
        "merge",
        "{{ config(materialized='merge', unique_key='k') }} select 1 as k from {{"
            + " ref('silver.sales') }}");

    assertThat(run().exits(3).err()).contains("Check in_window: found 2 rows", "Check merge_key");
  }

  @Test
  void aMistakeInSqlNamesItsFileAndARetryRedoesOnlyWhatItMust() throws IOException {
    model(
        "table",
        "{{ config(materialized='table') }} select sum(amont) as amount from {{ ref('silver.sales')"
            + " }}");
    assertThat(run().exits(1).err())
        .contains("Cannot build gold.by_table from shop/gold/by_table.sql", "amont");

    model(
        "table",
        "{{ config(materialized='table') }} select sum(amount) as amount from {{"
            + " ref('silver.sales') }}");
    project.sluice("retry", "shop").exits(0);
    assertThat(builds("silver.sales")).isEqualTo("2");

    project.sluice("retry", "shop", "--task", "silver.sales").exits(0);
    assertThat(builds("silver.sales")).isEqualTo("4");
    assertThat(builds("bronze.sales")).isEqualTo("2");
    assertThat(project.value("select amount from gold.by_table")).isEqualTo("31");
  }

  @Test
  void editedModelsAreStaleUntilTheyAloneAreRebuilt() throws IOException {
    model("view", "select * from {{ ref('silver.sales') }}");
    run("--var", "skip=b").exits(0);
    project.write("sql/shop/pipeline.yaml", YAML + "    description: Words change no row.\n");
    assertThat(project.status("shop").get("stale").isNull()).isTrue();

    project.write(
        "sql/shop/silver/sales.sql", SILVER.replace("amount,", "amount, 2 * amount as doubled,"));
    Disk.discard(project.folder.resolve("data"));
    assertThat(project.sluice("status", "shop").exits(0).out())
        .contains("2 intervals in 2025-01-01..2025-01-03 built with older SQL of silver.sales");
    project.sluice("run", "shop", "--stale").exits(0);

    assertThat(project.value("select sum(doubled) from gold.by_view"))
        .as("with the variables of the first run")
        .isEqualTo("142");
    assertThat(project.sluice("sql", "describe gold.by_view").out()).contains("doubled");
    assertThat(List.of(builds("bronze.sales"), builds("silver.sales"))).containsExactly("2", "4");
    assertThat(project.sluice("run", "shop", "--stale").exits(0).out()).contains("nothing to do");

    project.write("sql/shop/bronze/sales.sql", "select *, 1 as one from {{ source('sales') }}");
    project.write("sql/shop/silver/sales.sql", SILVER);
    assertThat(project.sluice("run", "shop", "--stale").exits(1).err())
        .contains("column 'doubled' is gone from its SQL", "Keep the column");
    assertThat(project.value("select sum(one) from bronze.sales")).as("from raw").isEqualTo("6");
  }

  @Test
  void secretsGoToTheirHostAndNowhereElse() throws IOException {
    try (FeedServer home = new FeedServer(project.folder.resolve("data"));
        FeedServer elsewhere = new FeedServer(project.folder.resolve("data"))) {
      home.fault =
          request ->
              FeedServer.path(request).contains("-02")
                  ? FeedServer.status(500).build()
                  : FeedServer.status(302)
                      .addHeader("Location", elsewhere.url() + FeedServer.path(request))
                      .build();
      project.environment.put("TOKEN", "hunter2");
      project.write(
          "sql/shop/pipeline.yaml",
          YAML.replace(
              "url: \"{{ var('data') }}\"",
              "url: \"{{ var('data') }}?key={{ env_var('TOKEN') }}\"\n"
                  + "    headers: {X-Key: \"{{ env_var('TOKEN') }}\"}"));

      Project.Result result = run("--var", "data=" + home.url()).exits(1);

      assertThat(home.requests)
          .isNotEmpty()
          .allMatch(
              request ->
                  "hunter2".equals(request.getHeaders().get("X-Key"))
                      && "key=hunter2".equals(request.getUrl().query()));
      assertThat(elsewhere.requests)
          .isNotEmpty()
          .allMatch(request -> request.getHeaders().get("X-Key") == null);
      assertThat(result.err() + result.out()).contains("HTTP 500").doesNotContain("hunter2");
      try (Stream<Path> files = Files.walk(project.folder.resolve(".sluice"))) {
        assertThat(files.filter(Files::isRegularFile))
            .allSatisfy(
                file -> assertThat(Files.readString(file, ISO_8859_1)).doesNotContain("hunter2"));
      }
    }
  }

  private String builds(String table) {
    return project.value(
        "select count(*) from audit.quality_results where check_name = 'row_account' and table_name"
            + " = '"
            + table
            + "'");
  }

  private Project.Result run(String... flags) {
    return project.sluice(
        List.of("run", "shop", "--from", "2025-01-01", "--to", "2025-01-03"), flags);
  }

  private void model(String kind, String sql) throws IOException {
    project.write("sql/shop/gold/by_" + kind + ".sql", sql);
  }

  private void sales(int day, String... rows) throws IOException {
    project.write(
        "data/2025-01-0" + day + ".tsv",
        ("shop,sold_on,amount\n" + String.join("\n", rows)).replace(',', '\t'));
  }
}
