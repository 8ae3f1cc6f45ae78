package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.testing.Project;
import dev.sluice.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Edits of models, sources and settings, and what the gates let readers see of them. */
class ModelChangesIT {
  private static final String SALES = " from {{ ref('bronze.sales') }}";
  private static final String PLAUSIBLE =
      "gold.daily: {checks: {plausible: {range: {of: total, min: 0}}}}";

  private Shop shop;

  @BeforeEach
  void loadTwoDays(@TempDir Path temp) {
    shop = new Shop(temp);
    shop.model("gold.daily", Shop.DAILY);
    shop.sales(1, "1,north,10");
    shop.sales(2, "2,south,20");
    shop.run(1, 2).exits(0);
  }

  @Test
  void nothingOfABlockedChangeIsSeenAndItCanBeUndone() {
    shop.settings(PLAUSIBLE, "gold.fresh: {checks: {never: {expression: 'false'}}}");
    shop.edit("gold/daily.sql", "sum(amount) as total", "-sum(amount) as total, 1 as extra");
    shop.model("gold.fresh", "{{ config(materialized='table') }} select id" + SALES);
    shop.sluice("run shop --stale").exits(3);
    assertThat(shop.rows("select * from gold.daily order by 1"))
        .isEqualTo("2025-01-01|10 2025-01-02|20");
    assertThat(shop.sluice("sql").exits(0).out()).doesNotContain("gold.fresh");

    shop.settings(PLAUSIBLE);
    shop.model("gold.daily", Shop.DAILY);
    shop.sluice("retry shop").exits(0);
    shop.isSound();
  }

  @Test
  void aFullRefreshSwapsInOtherColumnsOnlyAfterItsGate() {
    shop.model(
        "datamart.copy",
        "{{ config(materialized='window', time_column='day') }} select * from {{ ref('gold.daily')"
            + " }}");
    shop.sluice("run shop --stale").exits(0);
    shop.settings(PLAUSIBLE);
    shop.edit("gold/daily.sql", "sum(amount) as total", "sum(amount) / -4 as total");
    assertThat(shop.run(1, 1, "--stale").exits(1).err())
        .contains("column 'total' was integer and is now float", "run --full-refresh gold.daily");

    shop.sluice("run shop --full-refresh gold.daily").exits(3);
    assertThat(shop.rows("select total from datamart.copy order by day")).isEqualTo("10 20");
    shop.sluice("retry shop --from 2025-01-02 --to 2025-01-03 --accept plausible --reason refunds")
        .exits(0);
    assertThat(shop.rows("select total from datamart.copy order by day")).isEqualTo("-2.5 -5.0");

    shop.edit("gold/daily.sql", "/ -4", "* 2");
    shop.sluice("run --full-refresh gold.daily").exits(0);
    assertThat(shop.rows("select total from datamart.copy order by day")).isEqualTo("20 40");
    shop.isSound();
  }

  @Test
  void aModelCanBecomeAnyOtherKind() {
    List<String> kinds =
        List.of(
            "'view'",
            "'table'",
            "'view'",
            "'merge', unique_key='id'",
            "'merge', unique_key='shop'",
            "'table', time_column='sold_at'",
            "'partitions', time_column='sold_at'",
            "'window', time_column='sold_at'");
    for (String kind : kinds) {
      shop.model(
          "gold.sales", "{{ config(materialized=" + kind + ") }} select id, shop, sold_at" + SALES);
      shop.sluice("run shop --stale").exits(0);
      assertThat(shop.rows("select id from gold.sales order by 1")).as(kind).isEqualTo("1 2");
    }
    shop.model("gold.sales", "select shop" + SALES);
    assertThat(shop.sluice("run shop --stale").exits(1).err())
        .contains("Cannot make gold.sales a view", "--full-refresh");
    shop.sluice("run --full-refresh gold.sales").exits(0);
    shop.isSound();
  }

  @Test
  void aTableFollowsItsColumnsAndABranchForOtherDaysCountsAsSql() {
    shop.model(
        "gold.all_sales",
        "{{ config(materialized='table', checks={'known': {'not_null': 'id'}}) }} select id, shop"
            + SALES);
    shop.edit(
        "gold/daily.sql", "sum(amount)", "sum(amount){% if ds == '2025-01-02' %} * 2{% endif %}");
    shop.sluice("run shop --stale").exits(0);

    shop.edit("gold/all_sales.sql", "select id, shop", "select 'no ' || id as id");
    shop.edit("gold/daily.sql", "* 2", "* 3");
    shop.sluice("run shop --stale").exits(0);
    assertThat(shop.rows("select * from gold.all_sales order by 1")).isEqualTo("no 1 no 2");
    assertThat(shop.rows("select total from gold.daily order by day")).isEqualTo("10 60");
  }

  @Test
  void aTableThatNoModelMakesIsNamedUntilItIsDropped() {
    assertThat(shop.sluice("drop gold.daily").exits(2).err()).contains("a model still makes it");
    Disk.discard(shop.project.folder.resolve("sql/shop/gold"));
    assertThat(
            List.of(
                shop.status(), shop.sluice("check").exits(0).out(), shop.run(1, 2).exits(0).out()))
        .allSatisfy(said -> assertThat(said).contains("sluice drop gold.daily"));

    shop.sluice("drop gold.daily").exits(0);
    assertThat(shop.status() + shop.sluice("sql").out()).doesNotContain("gold.daily");
    shop.model("gold.daily", Shop.DAILY);
    shop.sluice("run shop --stale").exits(0);
    shop.isSound();
  }

  @Test
  void aNewFilePatternReplacesAndLooksAgainButANewIntervalIsRefused() throws IOException {
    shop.run(3, 3).exits(0);
    shop.sales(3, "3,north,30");
    for (int day : List.of(2, 3)) {
      Path file = shop.project.folder.resolve(Shop.file(day));
      Files.move(file, file.resolveSibling("sales-" + file.getFileName()));
    }
    shop.edit("pipeline.yaml", "%Y-%m-%d", "sales-%Y-%m-%d");
    shop.fetchAgain(2).exits(0);
    shop.run(1, 3).exits(0);
    assertThat(shop.rows("select id from bronze.sales order by 1")).isEqualTo("1 2 3");

    shop.edit("pipeline.yaml", "interval: 1d", "interval: 12h");
    assertThat(shop.run(1, 4).exits(2).err())
        .contains("interval: {2025-01-01: 1d, 2025-01-04: 12h}");
    shop.edit("pipeline.yaml", "interval: 12h", "interval: {2025-01-01: 1d, 2025-01-04: 12h}");
    shop.run(1, 4).exits(0);
    shop.isSound();
  }

  @Test
  void anEmptyFileBlocksAndOneWithOnlyAHeaderWarns() {
    shop.write(Shop.file(1), "");
    assertThat(shop.fetchAgain(1).exits(3).err())
        .contains("2025-01-01.csv is empty, and the file that it replaces had 1 record");
    assertThat(shop.rows("select count(*) from bronze.sales")).isEqualTo("2");

    shop.sales(1);
    Project.Result imported = shop.sluice("import shop " + Shop.file(1)).exits(0);
    assertThat(imported.err())
        .contains("2025-01-01.csv replaces the file that source 'sales' had for 2025-01-01");
    assertThat(imported.out()).contains("2025-01-01.csv has no records");
    assertThat(shop.rows("select total from gold.daily")).isEqualTo("20");
  }

  @Test
  void aUniqueKeyHoldsAgainstPublishedRowsWithinItsScope() {
    shop.settings("bronze.sales: {checks: {ids: {unique: id}}}");
    shop.sales(3, "1,north,30", ",north,1", ",north,2");
    assertThat(shop.run(3, 3).exits(3).err()).contains("found 1 row that repeats its id");
    shop.run(1, 1, "--rerun").exits(0);

    shop.settings("bronze.sales: {checks: {ids: {unique: id, scope: day}}}");
    shop.sluice("retry shop").exits(0);
  }

  @Test
  void anAcceptedDayDoesNotBlockARebuildThatTakesItIn() {
    shop.settings(PLAUSIBLE);
    shop.correct(1, "1,north,-10").exits(3);
    shop.sluice("retry shop --accept plausible --reason refund").exits(0);

    assertThat(shop.sluice("run --full-refresh gold.daily").exits(0).out())
        .contains("plausible (accepted)");
    shop.correct(2, "2,south,-20").exits(3);
  }

  @Test
  void keysThatTradeDaysInCorrectedFilesGoThroughWithAFullRefresh() {
    shop.settings("bronze.sales: {checks: {ids: {unique: id}}}");
    shop.correct(1, "2,south,20").exits(3);
    assertThat(shop.correct(2, "1,north,10").exits(3).err())
        .contains("sluice run --full-refresh bronze.sales");

    shop.sluice("run --full-refresh bronze.sales").exits(0);
    assertThat(shop.rows("select total from gold.daily order by day")).isEqualTo("20 10");
    shop.isSound();
  }

  @Test
  void theCommandThatWasStoppedGoesOnWhenItIsGivenAgain() {
    shop.settings(PLAUSIBLE);
    shop.edit("gold/daily.sql", "sum(amount)", "-sum(amount)");
    shop.sluice("run shop --stale").exits(3);
    shop.edit("gold/daily.sql", "-sum(amount)", "2 * sum(amount)");
    shop.sluice("run shop --stale").exits(0);

    shop.sales(3, "3,north,-30");
    shop.run(3, 3).exits(3);
    shop.sales(3, "3,north,30");
    shop.run(3, 3).exits(0);
    assertThat(shop.rows("select total from gold.daily order by day")).isEqualTo("20 40 60");
  }

  @Test
  void aJoinThatDropsOneRecordAndDoublesAnotherIsBlocked() {
    shop.settings("silver.sales: {records: {}}");
    shop.model(
        "silver.sales",
        "select id, {{ lineage() }}"
            + SALES
            + " join (values ('north'), ('north')) as shops(shop) using (shop)");
    shop.sales(3, "3,north,30", "4,south,40");
    assertThat(shop.run(3, 3).exits(3).err())
        .contains("the account is off by 2 rows: line 2 of 2025-01-03.csv is there too often");
  }
}
