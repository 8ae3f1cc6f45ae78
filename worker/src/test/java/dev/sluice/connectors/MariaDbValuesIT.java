package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import dev.sluice.connectors.DatabaseCalls.Given;
import dev.sluice.testing.TestDatabase;
import java.util.List;
import org.junit.jupiter.api.Test;

class MariaDbValuesIT extends DatabaseValuesContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.mariaDb();
  }

  @Override
  String localTimestamp() {
    return "datetime";
  }

  @Override
  String endlessQuery() {
    return "select sleep(300) as slept";
  }

  @Test
  void typesAreExact() throws Exception {
    database.execute(
        "create table t (a bigint unsigned, b int unsigned, c tinyint(1), d bit(1), e bit(64), f"
            + " float, g decimal(65, 30), h timestamp(6) null, i year, j json, k enum('glad'), l"
            + " uuid, m varbinary(2), n decimal(12, 2) unsigned, o bit(9), p text)",
        "insert into t values (18446744073709551615, 4294967295, 2, 1, 18446744073709551615,"
            + " 1234567.5, 0.5, '2025-01-15 08:00:00.000001', 2025, '{\"a\": 1}', 'glad',"
            + " 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', x'00ff', 1.25, 257, '')");

    // A timestamp is a moment, which no zone moves.
    assertThat(
            calls
                .during("2025-01-15T08:00:00Z", "2025-01-15T09:00:00Z", "Asia/Tokyo")
                .read("table", "t", "time_column", "h"))
        .containsExactly(
            "18446744073709551615|4294967295|2|true|18446744073709551615|1234567.5|0.5|2025-01-15T08:00:00.000001Z|2025|{\"a\":"
                + " 1}|glad|a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|00ff|1.25|257|");
    assertThat(calls.types())
        .isEqualTo(
            "numeric(20,0) integer integer boolean numeric(20,0) float numeric(38,18) timestamp"
                + " integer json string string bytes numeric(12,2) integer string");
  }

  @Test
  void zeroDatesAndLongTimesRejectTheirRows() throws Exception {
    database.execute(
        "create table t (day date, at datetime, clock time)",
        "insert into t values ('0000-00-00', null, null), (null, '2025-00-10', null), (null, null,"
            + " '100:00:00')");

    assertThat(calls.read("table", "t")).isEmpty();
    assertThat(calls.rejected)
        .containsExactly(
            "'day' is 0000-00-00, which is not in the calendar",
            "'at' is 2025-00-10 00:00:00, which is not in the calendar",
            "'clock' is 100:00:00, which is no time of day");

    calls.during("2025-01-15T00:00:00Z", "2025-01-16T00:00:00Z", "UTC");
    assertThatThrownBy(
            () ->
                calls.read(
                    "query", "select day from t where day is not null", "time_column", "day"))
        .hasMessageContaining("no interval, since its 'day' is 0000-00-00");
  }

  @Test
  void aWrongPasswordIsNotTriedAgainAndTheSettingWins() throws Exception {
    DatabaseCalls wrong =
        new DatabaseCalls(database.url().replace(TestDatabase.PASSWORD_IN_URL, "wrong"));

    assertThatThrownBy(() -> wrong.read("query", "select 1 as one"))
        .hasMessageContaining("Access denied")
        .isInstanceOfSatisfying(
            Failure.class, failure -> assertThat(failure.kind()).isEqualTo(Failure.Kind.PERMANENT));
    assertThat(wrong.read("query", "select 1 as one", "password", TestDatabase.PASSWORD))
        .containsExactly("1");
  }

  @Test
  void aServerWithoutTlsIsRefusedUnlessTheUrlAllowsIt() throws Exception {
    String plain = database.url().split("\\?")[0];

    assertThatThrownBy(() -> new DatabaseCalls(plain).read("query", "select 1 as one"))
        .hasMessageContaining("sslMode=disable")
        .isInstanceOfSatisfying(
            Failure.class, failure -> assertThat(failure.kind()).isEqualTo(Failure.Kind.PERMANENT));
    assertThat(new DatabaseCalls(plain + "?ssl-mode=DISABLED").read("query", "select 1 as one"))
        .containsExactly("1");
  }

  @Test
  void aTableWithoutTransactionsIsRefused() throws Exception {
    database.execute("create table t (id bigint) engine = MyISAM");

    assertThatThrownBy(
            () ->
                calls.export(
                    "t", new Given(List.of(Column.of("id", Column.Type.INTEGER)), row(1L))))
        .hasMessageContaining("InnoDB");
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
