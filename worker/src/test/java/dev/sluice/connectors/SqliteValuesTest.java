package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.testing.TestDatabase;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

class SqliteValuesTest extends DatabaseValuesContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.sqlite(folder.resolve("a shop #1.db"));
  }

  @Override
  String localTimestamp() {
    return "datetime";
  }

  @Override
  String endlessQuery() {
    return "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) as last"
        + " from n";
  }

  @Test
  void aTimeColumnCanHaveAnyUsualSpelling() throws Exception {
    database.execute(
        "create table t (id integer primary key, at)",
        "insert into t values (1, '2025-01-15'), (2, '2025-01-15 08:30'), (3,"
            + " '2025-01-15T08:30:00.5Z'), (4, '2025-01-14T23:30:00-02:00'), (5, 1736929800), (6,"
            + " '2025-01-15 00:30:00+01:00'), (7, '2025-01-16'), (8, 1736985600)");
    calls.during("2025-01-15T00:00:00Z", "2025-01-16T00:00:00Z", "UTC");

    assertThat(calls.read("table", "t", "time_column", "at"))
        .containsExactly(
            "1|2025-01-15T00:00:00Z",
            "2|2025-01-15T08:30:00Z",
            "3|2025-01-15T08:30:00.500Z",
            "4|2025-01-15T01:30:00Z",
            "5|2025-01-15T08:30:00Z");

    for (String other : List.of("'15/01/2025'", "''", "20250115", "1736929800000", "2460690.5")) {
      database.execute("replace into t values (9, " + other + ")");
      assertThatThrownBy(() -> calls.read("table", "t", "time_column", "at"))
          .hasMessageContaining("belongs to no interval");
    }
  }

  @Test
  void aValueOfAnotherTypeThanItsColumnRejectsItsRow() throws Exception {
    database.execute(
        "create table t (n int, price decimal(5, 2), note varchar(9), paid boolean, anything)",
        "insert into t values (1, 0.1, 7, 1, 2.5), ('many', 1, '', 0, 1), (1.5, 1, '', 0, 1), (1,"
            + " 0.125, '', 0, 1), (1, 1, x'ff', 0, 1), (1, 1, '', 2, 1)");

    assertThat(calls.read("table", "t")).containsExactly("1|0.1|7|true|2.5");
    assertThat(calls.types()).isEqualTo("integer numeric(5,2) string boolean string");
    assertThat(calls.rejected)
        .map(reason -> reason.split(", which")[0])
        .containsExactly(
            "'n' is many", "'n' is 1.5", "'price' is 0.125", "'note' is x'ff'", "'paid' is 2");

    calls.read(
        "query",
        "select price, count(*) as a, cast(count(*) as integer) as b, cast(avg(n) as real) as c"
            + " from t");
    assertThat(calls.types()).isEqualTo("numeric(5,2) string integer float");
  }

  @Test
  void aPathStartsFromTheFolderAndAMissingFileIsNotCreated() throws Exception {
    database.execute("create table t as select 1 as one");
    DatabaseCalls relative = new DatabaseCalls("jdbc:sqlite:a shop #1.db");
    relative.folder = folder;
    assertThat(relative.read("table", "t")).containsExactly("1");

    relative.folder = Files.createDirectory(folder.resolve("other"));
    assertThatThrownBy(() -> relative.read("table", "t"))
        .hasMessageContaining("no such SQLite file: " + relative.folder);
    assertThat(relative.folder).isEmptyDirectory();
  }
}
