package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Emulators;
import dev.sluice.testing.Shop;
import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Emulators.Stopper.class)
class TableSourceIT extends SourceContract {
  private byte[] whole;

  @Override
  String source() {
    return "{type: table, path: lake, time_column: Sold At}";
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) throws Exception {
    Path lines = Files.writeString(temp.resolve("lines.json"), jsonLines(sales));
    write(
        day + ".parquet",
        "select id as \"ID\", note, timestamp '"
            + day
            + " 10:00:00' as \"Sold At\" from read_json('"
            + lines
            + "')");
  }

  private void write(String name, String select) throws IOException {
    Path file = Files.createDirectories(project.folder.resolve("lake")).resolve(name);
    try (DuckDb duckDb = new DuckDb("500MB", 1, temp.resolve("spill"));
        DuckSession session = duckDb.session()) {
      session.writeParquet(select, file);
    }
  }

  @Override
  void breakTransfers() throws IOException {
    Path file = project.folder.resolve("lake/2025-01-02.parquet");
    whole = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(whole, 50_000));
  }

  @Override
  void mendTransfers() throws IOException {
    Files.write(project.folder.resolve("lake/2025-01-02.parquet"), whole);
  }

  @Test
  void valuesKeepTheirTypesAndANewColumnIsNullInEarlierIntervals() throws Exception {
    write(
        "1.parquet", "select 1 as id, '' as note, timestamp '2025-01-01 10:00:00' as \"Sold At\"");
    project.sluice("run", "shop", "--from", "2025-01-01", "--to", "2025-01-02").exits(0);
    write(
        "2.parquet",
        """
        select 2 as id, 'a' || chr(13) || chr(10) as note, timestamp '2025-01-02 10:00:00.000001' as "Sold At",
          cast('12345678901234567890.123456789012345678' as decimal(38, 18)) as exact, ['a''\\', null, 'NULL', '', ' [,]"'] as tags,
          'nan'::double as ratio, '\\x00\\xFF'::blob as bytes, ['\\x00\\x27'::blob] as blobs, time '08:30' as opens, {'a': 1} as nested,
          18446744073709551615::ubigint as big, date '9999-12-31' as until
        union all by name select 3 as id, timestamp '2025-01-02' as "Sold At", 'infinity'::date as until
        """);
    assertThat(load(false).exits(0).out()).contains("3 read = 2 published + 1 quarantined");
    project.sluice("run", "shop", "--rerun", "--from", "2025-01-01", "--to", "2025-01-02").exits(0);

    assertThat(
            project.rows(
                "select note, sold_at, exact, tags, ratio, bytes, blobs, opens, nested, big, until"
                    + " from bronze.sales order by id"))
        .containsExactly(
            "|2025-01-01T10:00:00Z" + "|null".repeat(9),
            "a\r\n"
                + "|2025-01-02T10:00:00.000001Z|12345678901234567890.123456789012345678|[a'\\,"
                + " null, NULL, , "
                + " [,]\"]|NaN|00ff|[0027]|08:30:00|{\"a\":1}|18446744073709551615|9999-12-31");
    project.sluice("verify", "shop").exits(0);
  }

  @Test
  void anIcebergTableThatHasFallenBehindIsNotLoadedUntilItHasCaughtUp() throws Exception {
    Shop owner = new Shop(temp.resolve("owner"));
    owner.sales(1, "1,north,5");
    owner.run(1, 1).exits(0);
    owner.correct(1, "1,north,6").exits(0);
    project.write(
        "sql/shop/pipeline.yaml",
        timing()
            + "sources:\n"
            + "  sales: {type: table, path: ../owner/.sluice/warehouse/bronze/sales, time_column:"
            + " sold_at, fresh_within: 20h}");
    Files.delete(project.folder.resolve("sql/shop/silver/sales.sql"));

    assertThat(load(false).exits(1).err()).contains("not fresh", "2025-01-01T10:00");
    owner.sales(2, "2,south,7");
    owner.run(2, 2).exits(0);
    load(false).exits(0);
    assertThat(project.rows("select id, amount from bronze.sales order by id"))
        .containsExactly("1|6", "2|7");
  }

  @Test
  void aTableOfBigQueryIsReadThere() throws Exception {
    Shop owner = new Shop(temp.resolve("owner"));
    Map<String, String> cloud = Emulators.get().newProject();
    owner.project.environment.putAll(cloud);
    owner.sales(1, "1,north,5", "2,south,6,2");
    owner.run(1, 1).exits(0);
    project.environment.putAll(cloud);
    project.environment.put("SLUICE_DATASET_PREFIX", "own_");
    project.write(
        "sql/shop/pipeline.yaml",
        timing()
            + "sources:\n"
            + "  sales: {type: table, table: dw_bronze.sales, time_column: sold_at}\n"
            + "tasks:\n"
            + "  out: {export: bronze.sales, to: 'out/{{ ds }}.csv'}");
    Files.delete(project.folder.resolve("sql/shop/silver/sales.sql"));

    project.sluice("run", "shop", "--from", "2025-01-01", "--to", "2025-01-02").exits(0);

    assertThat(project.rows("select id, shop from bronze.sales")).containsExactly("1|north");
    assertThat(Files.readAllLines(project.folder.resolve("out/2025-01-01.csv")))
        .hasSize(2)
        .last()
        .asString()
        .startsWith("1,north,5,");
  }
}
