package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.Column;
import dev.sluice.connectors.DatabaseCalls.Given;
import dev.sluice.testing.TestDatabase;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class PostgresValuesIT extends DatabaseValuesContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.postgres();
  }

  @Override
  String localTimestamp() {
    return "timestamp";
  }

  @Override
  String endlessQuery() {
    return "select 1 as one from pg_sleep(300)";
  }

  @Test
  void typesAreExact() throws Exception {
    database.execute(
        "create schema \"Shop\"",
        "create type \"Shop\".mood as enum ('glad')",
        "create domain price as numeric(12, 2)",
        """
        create table "Shop".t as select (-2)::int2 a, 0.1::real b, (-1234.5)::price c, 1e28 + 1e-9 d, 0.5::numeric(60, 30) e,
          timestamptz '1969-12-31 23:59:59.999999+02' f, '{"a": 1}'::jsonb g, 'glad'::"Shop".mood h,
          'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid i, array['a,"', null, ''] j, '{}'::int[] k, '{1.5}'::numeric(3, 1)[] l,
          '{glad}'::"Shop".mood[] m, interval '1 day 2 hours' n, '10.0.0.1'::inet o, 12.34::money p, B'101' q, 0::numeric(2, 2) r
        """);

    assertThat(calls.read("table", "Shop.t"))
        .containsExactly(
            "-2|0.1|-1234.5|10000000000000000000000000000.000000001|0.5|1969-12-31T21:59:59.999999Z|{\"a\":"
                + " 1}|glad|a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|[a,\", null,"
                + " ]|[]|[1.5]|[glad]|P1DT2H|10.0.0.1|12.34|101|0");
    assertThat(calls.types())
        .isEqualTo(
            "integer float numeric(12,2) numeric(38,9) numeric(38,18) timestamp json string string"
                + " string[] integer[] numeric(3,1)[] string[] string string numeric(38,9) string"
                + " numeric(2,2)");
  }

  @Test
  void decimalsOfEveryLengthAreThoseThatTheServerPrints() throws Exception {
    database.execute(
        "create table t as select trim_scale(round((hashint8(i)::numeric * hashint8(-i) *"
            + " 10::numeric ^ (i % 36 - 27)), 9)) as n from generate_series(1, 2000) i");

    assertThat(calls.read("table", "t")).isEqualTo(database.rows("select n::text from t"));
  }

  @Test
  void aValueThatSluiceCannotHoldRejectsItsRow() throws Exception {
    database.execute(
        "create table t (n numeric, at timestamptz, day date, clock time, grid int[])",
        "insert into t (n) values (1), ('NaN'), ('-Infinity'), (0.0000000001), (1e29)",
        "insert into t (at) values ('infinity'), ('10000-01-01 00:00+00')",
        "insert into t (day) values ('0001-01-01 BC')",
        "insert into t (clock) values ('24:00')",
        "insert into t (grid) values ('{{1},{2}}')");

    assertThat(calls.read("table", "t")).containsExactly("1|null|null|null|null");
    assertThat(calls.rejected)
        .map(reason -> reason.split(", which")[0])
        .containsExactly(
            "'n' is NaN",
            "'n' is -Infinity",
            "'n' is 0.0000000001",
            "'n' is 1" + "0".repeat(29),
            "'at' is infinity",
            "'at' is +10000-01-01T00:00:00Z",
            "'day' is 0000-01-01",
            "'clock' is 24:00:00",
            "'grid' is an array of 2 dimensions");

    calls.during("2025-01-15T00:00:00Z", "2025-01-16T00:00:00Z", "UTC");
    assertThatThrownBy(
            () -> calls.read("query", "select at from t where at is not null", "time_column", "at"))
        .hasMessageContaining("no interval, since its 'at' is infinity");
  }

  @Test
  void aQueryCannotWriteAndKeepsItsQuestionMarks() throws Exception {
    database.execute("create sequence s");

    assertThatThrownBy(() -> calls.read("query", "select nextval('s')"))
        .hasMessageContaining("read-only");
    assertThat(calls.read("query", "select '{\"a\": 1}'::jsonb ? 'a' as has"))
        .containsExactly("true");
    assertThatThrownBy(() -> calls.read("query", "select 1 as a, 2 as a"))
        .hasMessageContaining("two columns named 'a'");
  }

  @Test
  void aListIsExportedAsAnArray() throws Exception {
    calls.export(
        "t",
        new Given(
            List.of(Column.of("tags", Column.Type.STRING).asList()),
            row(Arrays.asList("a\\\"}", null, "NULL"))));

    assertThat(database.rows("select tags[1], tags[2] is null, tags[3] is null from t"))
        .containsExactly("a\\\"}|t|f");
  }

  @Test
  void anExportIsNotRounded() throws Exception {
    refusesToRound();
  }

  @Test
  void silenceEndsARead() {
    givesUpOnSilence();
  }
}
