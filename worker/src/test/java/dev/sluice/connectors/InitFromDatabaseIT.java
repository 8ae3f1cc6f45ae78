package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import dev.sluice.testing.TestDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InitFromDatabaseIT {
  private final LocalDate first = LocalDate.now(ZoneOffset.UTC).minusDays(2);

  @TempDir Path folder;

  @Test
  void thePipelineRunsAndKeepsTheNewestVersionOfARow() throws Exception {
    try (TestDatabase database = TestDatabase.postgres()) {
      database.execute(
          "create table \"Orders\" (\"OrderId\" int primary key, \"select\" text[], amount"
              + " numeric(12, 2), meta jsonb, \"updatedAt\" timestamptz)",
          "insert into \"Orders\" values (1, '{a,b}', 1.5, '{}', '%1$s 08:00Z'), (2, '{}', 2.5, null, '%1$s 09:00Z')"
              .formatted(first),
          "create table visits (created_at date, page text)",
          "insert into visits values ('" + first + "', '/')",
          "create table \"{{ people }}\" (name text, born date, created_at timestamp)",
          "insert into \"{{ people }}\" values ('Ann', '1980-01-01', null)");
      Project project = new Project(folder.resolve("shop"));

      Project.Result init = project.sluice("init", ".", "--from-database", database.url()).exits(0);

      String yaml = Files.readString(project.folder.resolve("sql/shop/pipeline.yaml"));
      assertThat(yaml)
          .contains(
              "env_var('SHOP_DB')",
              "start: " + first,
              "amount: \"numeric(12,2)\"",
              "select: \"list of string\"");
      assertThat(init.out())
          .contains(
              "SHOP_DB",
              "Orders is read by 'updatedAt'",
              "{{ people }} is read whole",
              "some rows have no time");
      assertThat(yaml + init.out() + init.err()).doesNotContain("s3cr3t");

      project.sluice("check").exits(0);
      project.environment.put("SHOP_DB", database.url());
      project.sluice("run", "shop", "--from=" + first, "--to=" + first.plusDays(1)).exits(0);
      database.execute(
          "update \"Orders\" set amount = 9, \"updatedAt\" = '%s 08:00Z' where \"OrderId\" = 1"
              .formatted(first.plusDays(1)));
      project.sluice("run", "shop", "--all").exits(0);

      assertThat(
              project.rows(
                  "select order_id, cast(amount as double), len(\"select\") from silver.orders"
                      + " order by 1"))
          .containsExactly("1|9.0|2", "2|2.5|0");
      assertThat(project.rows("select page from silver.visits")).containsExactly("/");
      assertThat(project.rows("select name from silver.people")).containsExactly("Ann");
    }
  }

  @Test
  void ofManyTablesSomeMustBeChosen() throws Exception {
    Project project = new Project(folder.resolve("shop"));
    try (TestDatabase database = TestDatabase.sqlite(project.folder.resolve("shop.db"))) {
      for (int i = 0; i <= 20; i++) {
        database.execute("create table t" + i + " as select 7 as n");
      }
    }
    assertThat(project.sluice("init", ".", "--from-database", "OLD_SHOP").exits(2).err())
        .contains("OLD_SHOP is not set");
    project.environment.put("OLD_SHOP", "sqlite:shop.db");
    assertThat(project.sluice("init", ".", "--from-database", "OLD_SHOP").exits(2).err())
        .contains("21 tables", "--table", "t20");
    assertThat(
            project
                .sluice("init", ".", "--from-database", "OLD_SHOP", "--table", "t99")
                .exits(2)
                .err())
        .contains("no such table: t99");
    assertThat(project.folder.resolve("sql")).doesNotExist();

    project.sluice("init", ".", "--from-database", "OLD_SHOP", "--table", "t3").exits(0);
    project.sluice("run", "shop", "--all").exits(0);

    assertThat(project.rows("select n from silver.t3")).containsExactly("7");
  }
}
