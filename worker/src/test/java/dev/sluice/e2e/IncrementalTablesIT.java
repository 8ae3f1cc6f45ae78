package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.testing.Shop;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What each kind of table holds after late and corrected files, with the right values written out.
 */
class IncrementalTablesIT {
  private static final String SALES = " from {{ ref('bronze.sales') }}";

  private Shop shop;

  @BeforeEach
  void openShop(@TempDir Path temp) {
    shop = new Shop(temp);
  }

  @Test
  void aDayOfPartitionsHasEveryRowThatBearsOnIt() {
    String byDay =
        "{{ config(materialized='partitions', time_column='day') }} select cast(sold_at as date) as"
            + " day, sum(amount) as total"
            + SALES
            + " group by 1";
    shop.model("gold.daily", byDay);
    shop.model(
        "gold.large",
        byDay.replace(" group by", " where sold_at < {{ data_interval_end }} group by")
            + " having sum(amount) > 1002");
    shop.model(
        "datamart.report",
        "{{ config(materialized='window', time_column='day') }} select day, total from {{"
            + " ref('gold.daily') }}");
    shop.sales(2, "1,north,1000,1");
    shop.sales(3, "2,north,5,1", "3,north,70");
    shop.run(2, 2).exits(0);
    shop.run(3, 3).exits(0);

    assertThat(shop.rows("select * from datamart.report order by 1"))
        .isEqualTo("2025-01-01|1005 2025-01-03|70");
    assertThat(shop.rows("select * from gold.large")).isEqualTo("2025-01-01|1005");

    shop.correct(3, "2,north,1,1").exits(0);
    assertThat(shop.rows("select * from datamart.report")).isEqualTo("2025-01-01|1001");
    assertThat(shop.rows("select * from gold.large")).isEmpty();
    shop.isSound();
  }

  @Test
  void aMergeFollowsCorrectionsAndGivesTiesToTheLatestInterval() {
    shop.model(
        "gold.newest",
        "{{ config(materialized='merge', unique_key='id', newest_by='sold_at') }} select id,"
            + " amount, sold_at"
            + SALES);
    shop.model(
        "gold.last",
        "{{ config(materialized='merge', unique_key='id') }} select id, amount" + SALES);
    shop.sales(1, "1,north,10", "2,north,20");
    shop.sales(2, "1,north,9000", "2,north,21,1", "3,north,30");
    shop.run(2, 2).exits(0);
    shop.run(1, 1).exits(0);
    assertThat(shop.rows("select amount from gold.newest order by id")).isEqualTo("9000 21 30");

    shop.correct(2, "1,north,90,0").exits(0);
    assertThat(shop.rows("select amount from gold.newest order by id")).isEqualTo("10 20");
    assertThat(shop.rows("select amount from gold.last order by id")).isEqualTo("90 20");
    assertThat(shop.sluice("sql").exits(0).out()).doesNotContain("sluice_state");
    shop.isSound();
  }

  @Test
  void aHistoryPutsALateSightingInItsPlace() {
    shop.model(
        "gold.shops",
        "{{ config(materialized='history', unique_key='id', newest_by='sold_at') }} select id,"
            + " shop, sold_at"
            + SALES);
    String versions =
        "select shop, day(valid_from), day(valid_to) from gold.shops order by valid_from";
    shop.sales(1, "1,north,1");
    shop.sales(3, "1,north,1");
    shop.sales(4, "1,east,1");
    shop.run(1, 4).exits(0);
    assertThat(shop.rows(versions)).isEqualTo("north|1|4 east|4|null");

    shop.sales(5, "1,south,1,2");
    shop.run(5, 5).exits(0);
    assertThat(shop.rows(versions)).isEqualTo("north|1|2 south|2|3 north|3|4 east|4|null");

    shop.correct(5, "1,north,1,2").exits(0);
    assertThat(shop.rows(versions)).isEqualTo("north|1|4 east|4|null");
    shop.isSound();
  }

  @Test
  void windowsThatLookBackOrReadEverythingFollowInTheSameCommand() {
    shop.model("gold.daily", Shop.DAILY);
    String window = "{{ config(materialized='window', time_column='day') }} ";
    shop.model(
        "gold.two_days",
        window
            + "select day, sum(total) over (order by day) as total from {{ ref('gold.daily',"
            + " lookback='1d') }}");
    shop.model(
        "gold.so_far",
        window
            + "select cast({{ ds }} as date) as day, sum(total) as total from {{ ref('gold.daily',"
            + " all=true) }} where day <= cast({{ ds }} as date)");
    shop.sales(1, "1,north,1");
    shop.sales(2, "2,north,20");
    shop.sales(3, "3,north,300");
    shop.run(1, 3, "--newest-first").exits(0);
    assertThat(shop.rows("select total from gold.two_days order by day")).isEqualTo("1 21 320");
    assertThat(shop.rows("select total from gold.so_far order by day")).isEqualTo("1 21 321");

    shop.correct(1, "1,north,4").exits(0);
    assertThat(shop.rows("select total from gold.two_days order by day")).isEqualTo("4 24 320");
    assertThat(shop.rows("select total from gold.so_far order by day")).isEqualTo("4 24 324");
    shop.isSound();
  }

  @Test
  void variablesStayWithTheirInterval() {
    shop.model(
        "gold.daily",
        "{{ config(materialized='partitions', time_column='day') }} select cast(sold_at as date) as"
            + " day, sum(amount) * {{ var('rate') }} as total"
            + SALES
            + " group by 1");
    String totals = "select total from gold.daily order by day";
    shop.sales(1, "1,north,10");
    shop.sales(2, "2,north,20", "3,north,1,1");
    shop.run(1, 1, "--var", "rate=3").exits(0);
    shop.run(1, 2).exits(0);
    assertThat(shop.rows(totals)).isEqualTo("33 20");

    shop.run(1, 2, "--rerun").exits(0);
    shop.sluice("run --full-refresh bronze.sales").exits(0);
    Disk.discard(shop.project.folder.resolve(".sluice/warehouse"));
    shop.run(1, 2).exits(0);
    assertThat(shop.rows(totals)).isEqualTo("33 20");

    assertThat(shop.run(1, 1, "--var", "rate=5").exits(0).err())
        .contains(
            "1 interval is done with rate=3",
            "--rerun --from 2025-01-01 --to 2025-01-02 --var rate=5");
    shop.run(1, 1, "--rerun", "--var", "rate=5").exits(0);
    assertThat(shop.rows(totals)).isEqualTo("55 20");
  }

  @Test
  void anEditedLookupIsNamedAndItsReadersAreRebuilt() {
    shop.model(
        "lookups.shops",
        "{{ config(materialized='table') }} select shop, region from {{ source('shops') }}");
    shop.model(
        "gold.regions",
        "{{ config(materialized='window', time_column='sold_at') }} select region, sold_at"
            + SALES
            + " join {{ ref('lookups.shops') }} using (shop)");
    shop.write("data/shops.csv", "shop,region\nnorth,inland\n");
    shop.sales(1, "1,north,10");
    shop.run(1, 1).exits(0);

    shop.write("data/shops.csv", "shop,region\nnorth,coast,and more\n");
    assertThat(shop.status()).contains("shops.csv of source 'shops' was edited, but line 2");
    shop.write("data/shops.csv", "shop,region\nnorth,coast\n");
    assertThat(shop.status())
        .contains("lookups.shops: the files of source 'shops' have changed", "gold.regions");
    assertThat(shop.run(1, 1).exits(0).out()).contains("Stale", "gold.regions");
    assertThat(shop.rows("select region from lookups.shops")).isEqualTo("coast");
    assertThat(shop.sluice("run shop --stale --dry-run").exits(0).out())
        .contains("gold.regions: lookups.shops has changed");

    shop.sluice("run shop --stale").exits(0);
    assertThat(shop.rows("select region from gold.regions")).isEqualTo("coast");
    shop.isSound();
  }

  @Test
  void aKeyThatABlockedIntervalHoldsGoesToItsFirstCopyOnceThatIsMended() {
    shop.settings(
        "silver.sales: {time_column: sold_at, records: {dedupe_by: id}, checks: {small:"
            + " {expression: amount < 100}}}");
    shop.model("silver.sales", "select id, amount, sold_at, {{ lineage() }}" + SALES);
    shop.sales(2, "1,north,20");
    shop.run(2, 2).exits(0);
    shop.correct(2, "1,north,20", "2,north,500").exits(3);
    shop.sales(1, "1,north,10");
    shop.run(1, 1).exits(0);
    assertThat(shop.rows("select id, amount from silver.sales")).isEqualTo("1|20");

    shop.correct(2, "1,north,20", "2,north,50").exits(0);
    assertThat(shop.rows("select id, amount from silver.sales order by 1")).isEqualTo("1|10 2|50");
    assertThat(shop.rows("select duplicates from audit.row_counts order by interval_start"))
        .isEqualTo("0 1");
    shop.isSound();
  }
}
