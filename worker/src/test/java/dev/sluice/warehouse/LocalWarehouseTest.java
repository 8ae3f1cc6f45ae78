package dev.sluice.warehouse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.local.LocalWarehouse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.FileUtils;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LocalWarehouseTest extends WarehouseContract {
  private static final DuckDb DUCK_DB = new DuckDb("256MB", 1, Path.of("target", "spill"));
  private static final String AWKWARD = "it's a [home]*? 100%=x";

  @Override
  protected Warehouse open() {
    return openAt(AWKWARD);
  }

  private Warehouse openAt(String folder) {
    return LocalWarehouse.open(temp.resolve(folder), DUCK_DB, new Scratch(temp));
  }

  @Test
  void aCopyOfTheFolderIsAWarehouseOfItsOwn() throws IOException {
    replace(DAY_1, row(1, DAY_1, 0, "original"));
    warehouse.close();
    FileUtils.copyDirectory(temp.resolve(AWKWARD).toFile(), temp.resolve("copy").toFile());
    Files.move(temp.resolve(AWKWARD), temp.resolve("moved"));

    warehouse = openAt("copy");
    replace(DAY_2, row(2, DAY_2, 0, "added"));
    assertThat(labels()).containsExactly("original", "added");
    warehouse.close();

    warehouse = openAt("moved");
    assertThat(labels()).containsExactly("original");
    assertThat(temp.resolve(AWKWARD)).doesNotExist();
  }

  @Test
  void aQueryOfAWindowOpensNoOtherDaysFiles() {
    replace(DAY_1.span(DAY_2), row(1, DAY_1, 0, "a"), row(2, DAY_2, 0, "b"));
    List<Path> files = Disk.list(temp.resolve(AWKWARD).resolve("silver/events/data"));
    assertThat(files).hasSize(2);
    Disk.discard(files.get(0));

    assertThat(
            warehouse.read(
                Query.of(
                    "select label from silver.events", new Input.Published(events.name(), DAY_2))))
        .containsExactly(Row.of("b"));
  }

  @Test
  void aMergeRewritesOnlyTheFilesThatHoldItsKeys() {
    replace(DAY_1.span(DAY_2), row(1, DAY_1, 0, "a"), row(2, DAY_1, 0, "b"), row(3, DAY_2, 0, "c"));
    warehouse.publish(
        events, stage(row(1, DAY_1, 1, "new")), new Change.Merge(List.of("id"), null));

    assertThat(labels()).containsExactly("new", "b", "c");
    assertThat(Disk.list(temp.resolve(AWKWARD).resolve("silver/events/data")))
        .filteredOn(file -> file.getFileName().toString().startsWith("2025-01-02"))
        .hasSize(1);
  }

  @Test
  void aUsersQueryCannotWriteAFile() {
    Path target = temp.resolve("stolen.csv");

    assertThatThrownBy(() -> ask("copy (select 1) to '" + target + "'"))
        .hasMessageContaining("Only one SELECT");
    assertThatThrownBy(() -> ask("explain analyze copy (select 1) to '" + target + "'"))
        .hasMessageContaining("Only one SELECT");
    assertThat(target).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "from read_text('FILE')",
        "from 'FILE'",
        "from glob('FILE')",
        "from query('select 1')",
        "from query_table('silver.events')",
        "select (with \"FILE\" as (select 1) select 1), * from \"FILE\"",
        "select (with duckdb_views as (select 1) select 1), * from duckdb_views",
        "describe from read_csv('FILE')",
        "show all tables",
        "select current_setting('temp_directory')",
        "explain analyze from read_text('FILE')",
        "install httpfs",
        "load json",
        "set enable_external_access = true",
        "attach 'FILE'",
        "select repeat('x', 1000000) from range(40)"
      })
  void aFencedQueryGetsAtNothingButTheTables(String sql) throws IOException {
    replace(DAY_1, row(1, DAY_1, 0, "a"));
    Path file = Files.writeString(temp.resolve("private.csv"), "a\nhunter2\n");

    assertThatThrownBy(
            () ->
                warehouse.ask(
                    sql.replace("FILE", file.toString()),
                    new Fence(Duration.ofMinutes(1), 100, Set.of()),
                    row -> {}))
        .hasMessageMatching("(?s)(There is no table|Only |The answer is larger).*");
  }

  @Test
  void anInterruptStopsALongStatement() throws Exception {
    CompletableFuture<Throwable> outcome = new CompletableFuture<>();
    Thread reader =
        new Thread(
            () ->
                outcome.complete(
                    Assertions.catchThrowable(
                        () -> ask("select sum(hash(range)) from range(1e14::bigint)"))));
    reader.start();
    Thread.sleep(300);

    reader.interrupt();

    assertThat(outcome.get(60, TimeUnit.SECONDS)).isInstanceOf(CancellationException.class);
  }
}
