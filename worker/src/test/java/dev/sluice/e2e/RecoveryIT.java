package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.support.Disk;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Shop;
import dev.sluice.testing.Tools;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code verify} and {@code repair}, after restores, moves and changes behind Sluice's back. */
class RecoveryIT {
  @TempDir Path temp;

  private Shop shop;
  private Path home;

  @BeforeEach
  void loadADay() throws IOException {
    shop = new Shop(temp.resolve("project"));
    home = shop.project.folder.resolve(".sluice");
    shop.model("gold.daily", Shop.DAILY);
    shop.model(
        "gold.latest",
        "{{ config(materialized='merge', unique_key='id') }} select id, amount from {{"
            + " ref('bronze.sales') }}");
    shop.sales(1, "1,north,10", "2,north,20");
    shop.run(1, 1).exits(0);
    FileUtils.copyDirectory(home.toFile(), temp.resolve("backup").toFile());
  }

  @ParameterizedTest
  @CsvSource({
    "warehouse, true, lacks rows",
    "ledger.db, true, knows nothing of",
    "ledger.db, false, knows nothing of"
  })
  void aRestoredOrLostHalfIsSeenBeforeAnythingIsWritten(String half, boolean restored, String words)
      throws IOException {
    shop.correct(1, "1,north,11").exits(0);
    shop.sales(2, "3,north,30");
    shop.run(2, 2).exits(0);
    Map<String, String> tables = shop.project.tables();
    Disk.discard(shop.project.folder.resolve("data"));
    Disk.list(home).stream()
        .filter(file -> file.getFileName().toString().startsWith(half))
        .forEach(Disk::discard);
    if (restored) {
      Files.move(temp.resolve("backup").resolve(half), home.resolve(half));
    }

    assertThat(shop.run(1, 2).exits(2).err()).contains(words, "sluice repair shop");
    assertThat(shop.status()).contains("disagree");
    shop.sluice("repair").exits(0);

    assertThat(shop.project.tables()).isEqualTo(tables);
    shop.isSound();
    shop.correct(2, "1,north,12").exits(0);
    assertThat(shop.rows("select * from gold.latest")).isEqualTo("1|12");
  }

  @Test
  void verifyShowsRowsThatWereChangedBehindItsBackAndRepairMendsThem() {
    try (Home opened = shop.project.home()) {
      Warehouse warehouse = opened.warehouse();
      TableSpec daily = TableSpec.of(TableName.parse("gold.daily"), "day");
      warehouse.publish(
          daily,
          warehouse.stage(
              "test",
              Query.of(
                  "select date '2025-01-01' as day, 5 as total union all select date '2030-01-01',"
                      + " 7")),
          Change.Replace.window(Window.ALWAYS, warehouse.version(daily.name())));
    }
    Map<String, String> tampered = shop.project.tables();

    assertThat(shop.sluice("verify shop").exits(1).out())
        .contains(
            "1 of 3 tables differs",
            "2025-01-01: 1 row missing, 1 too many",
            "rebuilt:    day=2025-01-01, total=30",
            "published:  day=2025-01-01, total=5",
            "2030-01-01: 0 rows missing, 1 too many");
    assertThat(
            shop.sluice("verify shop --json --from 2025-01-01 --to 2025-01-02")
                .exits(1)
                .json()
                .findValues("missing_rows"))
        .hasToString("[[{\"day\":\"2025-01-01\",\"total\":30}]]");
    assertThat(shop.project.tables()).isEqualTo(tampered);
    assertThat(home.resolve("warehouse/_staging").toFile().list())
        .allMatch(stage -> stage.startsWith("test_"));

    shop.sluice("repair shop").exits(0);
    assertThat(shop.rows("select * from gold.daily")).isEqualTo("2025-01-01|30");
  }

  @Test
  void verifyLeavesOutWhatNoRebuildCouldRepeatAndSaysSo() {
    shop.model(
        "gold.stamped",
        "{{ config(materialized='table') }} select id, current_timestamp as built_at from {{"
            + " ref('bronze.sales') }}");
    shop.sluice("run shop --stale").exits(0);
    Disk.discard(home.resolve("raw"));

    assertThat(shop.sluice("verify shop").exits(0).out())
        .contains(
            "each build gives other values: built_at", "raw no longer has the files: 1 interval");
  }

  @Test
  void aRenamedSourceOrPipelineIsRefusedUntilItIsCarriedOver() throws IOException {
    Disk.discard(shop.project.folder.resolve("data"));
    shop.edit("pipeline.yaml", "  sales:", "  till:");
    shop.edit("bronze/sales.sql", "'sales'", "'till'");
    assertThat(shop.sluice("run shop --stale").exits(2).err())
        .contains("renamed to 'till'", "sluice repair shop");
    Files.move(shop.project.folder.resolve("sql/shop"), shop.project.folder.resolve("sql/store"));
    assertThat(shop.sluice("run store --stale").exits(2).err())
        .contains("the pipeline shop, which is gone", "sluice repair store");

    shop.sluice("repair store").exits(0);
    assertThat(shop.rows("select source_name, count(*) from bronze.sales group by 1"))
        .isEqualTo("till|2");
    assertThat(shop.rows("select pipeline, source_name, published from audit.row_counts"))
        .isEqualTo("store|till|2");
  }

  @Test
  void anotherIcebergReaderFindsAMovedHomeOnceItIsRepaired() throws Exception {
    Path moved = Files.move(home, temp.resolve("moved"));
    shop.project.environment.put("SLUICE_HOME", moved.toString());
    shop.sales(2, "3,north,30");
    shop.run(2, 2).exits(0);
    assertThat(shop.status()).contains("moved here from another folder");
    shop.sluice("repair").exits(0);

    String script =
        """
        from pyiceberg.catalog.sql import SqlCatalog
        catalog = SqlCatalog("sluice", uri="sqlite:///moved/warehouse/catalog.db")
        print([catalog.load_table(name).scan().to_arrow().num_rows for name in ("bronze.sales", "gold.latest", "audit.row_counts")])
        """;
    Project.Result read =
        Launched.start(
                temp,
                Map.of(),
                List.of(Tools.folder().resolve("python/bin/python").toString(), "-c", script))
            .finish();
    assertThat(read.out()).as(read.err()).contains("[3, 3, 2]");
    shop.isSound();
  }
}
