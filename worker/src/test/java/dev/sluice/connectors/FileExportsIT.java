package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which files an export writes, and when it writes them again. */
class FileExportsIT {
  private Shop shop;

  @BeforeEach
  void writeProject(@TempDir Path temp) {
    shop = new Shop(temp);
    shop.model(
        "silver.sales",
        "select id, shop, amount, sold_at, {{ lineage() }} from {{ ref('bronze.sales') }}");
    shop.model(
        "gold.daily",
        "{{ config(materialized='window', time_column='day') }} select cast(sold_at as date) as"
            + " day, sum(amount) as total from {{ ref('silver.sales') }} group by 1");
    shop.model(
        "gold.running",
        "{{ config(materialized='table', time_column='day') }} select day, sum(total) over (order"
            + " by day) as total from {{ ref('gold.daily', all=true) }}");
    shop.model(
        "gold.shops",
        "select shop, sum(amount) as total from {{ ref('silver.sales', all=true) }} group by 1");
  }

  private void tasks(String... tasks) {
    shop.settings(
        "silver.sales: {records: {}, time_column: sold_at}",
        "gold.daily: {checks: {small: {expression: total < 1000}}}\ntasks:\n  "
            + String.join("\n  ", tasks));
  }

  private String file(String name) throws IOException {
    return Files.readString(shop.project.folder.resolve("out/" + name));
  }

  @Test
  void aLateRowOrACorrectionIsExportedAgainWhereverItReaches() throws Exception {
    tasks(
        "daily: {export: gold.daily, to: 'out/{{ ds }}.csv'}",
        "running: {export: running, to: 'out/running-{{ ds }}.csv'}",
        "shops: {export: gold.shops, to: out/shops.json, order_by: [shop]}");
    shop.sales(1, "1,north,5");
    shop.sales(2, "2,south,7");
    shop.run(1, 2).exits(0);
    assertThat(file("2025-01-01.csv")).isEqualTo("day,total\n2025-01-01,5\n");
    assertThat(file("running-2025-01-02.csv")).endsWith(",12\n");
    FileTime untouched =
        Files.getLastModifiedTime(shop.project.folder.resolve("out/2025-01-02.csv"));

    shop.sales(3, "3,north,1", "4,north,100,1");
    shop.run(3, 3).exits(0);
    assertThat(file("2025-01-01.csv")).endsWith(",105\n");
    assertThat(file("running-2025-01-02.csv")).endsWith(",112\n");

    shop.correct(3, "3,north,1").exits(0);
    assertThat(file("2025-01-01.csv")).endsWith(",5\n");
    assertThat(file("running-2025-01-02.csv")).endsWith(",12\n");
    assertThat(file("shops.json"))
        .isEqualToIgnoringWhitespace(
            "[{\"shop\":\"north\",\"total\":6},{\"shop\":\"south\",\"total\":7}]");
    assertThat(Files.getLastModifiedTime(shop.project.folder.resolve("out/2025-01-02.csv")))
        .isEqualTo(untouched);

    shop.edit("gold/daily.sql", "sum(amount)", "2 * sum(amount)");
    shop.sluice("run shop --stale").exits(0);
    assertThat(file("2025-01-02.csv")).endsWith(",14\n");
    assertThat(file("running-2025-01-03.csv")).endsWith(",26\n");

    shop.edit("pipeline.yaml", "shops.json", "moved.json");
    assertThat(shop.status()).contains("The export shops").doesNotContain("The export daily");
    shop.sluice("run shop --stale").exits(0);
    assertThat(file("moved.json")).contains("north");
    shop.isSound();
  }

  @Test
  void nothingLeavesBeforeItsGateHasPassed() throws Exception {
    tasks(
        "sheet: {export: gold.daily, to: 'out/{{ ds }}.xlsx'}",
        "all: {export: gold.daily, to: out/all.parquet}");
    shop.sales(1, "1,north,5000");

    shop.run(1, 1).exits(3);
    assertThat(shop.project.folder.resolve("out")).doesNotExist();

    shop.correct(1, "1,north,5").exits(0);
    assertThat(Disk.list(shop.project.folder.resolve("out")))
        .map(path -> path.getFileName().toString())
        .containsExactly("2025-01-01.xlsx", "all.parquet");
    assertThat(
            shop.rows("select total from '" + shop.project.folder.resolve("out/all.parquet") + "'"))
        .isEqualTo("5");
  }

  @Test
  void checkNamesEachMistake() {
    tasks(
        "a: {export: gold.daily, to: out/a.txt}",
        "b: {export: gold.daily, to: out/b.csv, ordr_by: day}",
        "c: {export: gold.daily}",
        "d: {type: nothing}");
    assertThat(shop.sluice("check").exits(2).out())
        .contains(
            "set 'format'",
            "Did you mean 'order_by'?",
            "'to' is missing",
            "'nothing' is not known here");

    tasks("a: {export: gold.daily, to: 'out/{{ ds | truncate(7, true, \"\") }}.csv'}");
    assertThat(shop.sluice("check").exits(2).out())
        .contains("several intervals would be exported to one place");

    tasks("a: {export: gold.dayly, to: out/a.csv}");
    assertThat(shop.sluice("check").exits(2).out()).contains("Did you mean 'gold.daily'?");
  }
}
