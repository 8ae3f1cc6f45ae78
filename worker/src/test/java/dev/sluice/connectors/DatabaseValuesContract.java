package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.Column;
import dev.sluice.api.Export;
import dev.sluice.api.Failure;
import dev.sluice.connectors.DatabaseCalls.Given;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.TestDatabase;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the source and the target do alike on each database, without the engine. */
abstract class DatabaseValuesContract {
  private static final Column ID = Column.of("id", Column.Type.INTEGER);
  private static final Column AT = Column.of("at", Column.Type.TIMESTAMP);

  @TempDir Path folder;
  TestDatabase database;
  DatabaseCalls calls;

  abstract TestDatabase newDatabase() throws Exception;

  /** The type of a timestamp without a zone. */
  abstract String localTimestamp();

  /** A query that gives no row for minutes. */
  abstract String endlessQuery();

  @BeforeEach
  void open() throws Exception {
    database = newDatabase();
    calls = new DatabaseCalls(database.url());
  }

  @AfterEach
  void close() throws Exception {
    database.close();
  }

  static Object[] row(Object... values) {
    return values;
  }

  @Test
  void eachLocalTimeLiesInOneIntervalWhenTheClocksChange() throws Exception {
    database.execute(
        "create table t (id integer primary key, at " + localTimestamp() + ")",
        "insert into t values (1, '2025-03-30 01:59:59'), (2, '2025-03-30 02:30:00'), (3,"
            + " '2025-03-30 03:00:00'), (4, '2025-10-26 02:00:00'), (5, '2025-10-26 02:59:59'), (6,"
            + " '2025-10-26 03:00:00')");

    assertThat(hour("2025-03-30T00")).containsExactly("1|2025-03-30T00:59:59Z");
    assertThat(hour("2025-03-30T01"))
        .containsExactly("2|2025-03-30T01:00:00Z", "3|2025-03-30T01:00:00Z");
    assertThat(hour("2025-10-26T00"))
        .containsExactly("4|2025-10-26T00:00:00Z", "5|2025-10-26T00:59:59Z");
    assertThat(hour("2025-10-26T01")).isEmpty();
    assertThat(hour("2025-10-26T02")).containsExactly("6|2025-10-26T02:00:00Z");
    assertThat(calls.read("table", "t", "time_column", "at", "timezone", "UTC"))
        .containsExactly("4|2025-10-26T02:00:00Z", "5|2025-10-26T02:59:59Z");
  }

  private List<String> hour(String start) throws Exception {
    Instant from = Instant.parse(start + ":00:00Z");
    return calls
        .during(from.toString(), from.plusSeconds(3600).toString(), "Europe/Berlin")
        .read("table", "t", "time_column", "at");
  }

  @Test
  void aDateLiesInTheIntervalOfItsLocalMidnight() throws Exception {
    database.execute(
        "create table t (at date)", "insert into t values ('2025-01-15'), ('2025-01-16')");

    assertThat(hour("2025-01-14T23")).containsExactly("2025-01-15");
    assertThat(hour("2025-01-15T00")).isEmpty();
  }

  @Test
  void aRowWithNoTimeFailsTheReadAndAQueryMendsIt() throws Exception {
    database.execute(
        "create table t (id integer, at date)",
        "insert into t values (1, '2025-01-15'), (2, null)");

    assertThatThrownBy(() -> hour("2025-01-14T23"))
        .hasMessageContainingAll("'at' is NULL", "'query'");
    assertThat(
            calls.read(
                "query", "select * from t where at is not null; -- dated\n", "time_column", "at"))
        .containsExactly("1|2025-01-15");
    assertThatThrownBy(() -> calls.read("table", "t", "time_column", "then"))
        .hasMessageContaining("none of the columns: id, at");
  }

  @Test
  void namesStayTextAndRowsComeInTheOrderOfTheKey() throws Exception {
    database.execute(
        "create table \"Or.der`; --\" (\"Se\"\"lect?\" varchar(9), \"Id\" bigint, primary key"
            + " (\"Id\"))",
        "insert into \"Or.der`; --\" values ('', 10), (null, 9), ('x''y', 100)");

    assertThat(calls.read("table", "\"Or.der`; --\"")).containsExactly("null|9", "|10", "x'y|100");
    assertThat(calls.columns).extracting(Column::name).containsExactly("Se\"lect?", "Id");
    assertThatThrownBy(() -> calls.read("table", "missing"))
        .hasMessageStartingWith("Cannot read the table missing: ")
        .isInstanceOfSatisfying(
            Failure.class, failure -> assertThat(failure.kind()).isEqualTo(Failure.Kind.PERMANENT));
  }

  @Test
  void aBackslashDoesNotMoveTheEndOfALiteral() throws Exception {
    assertThat(calls.read("query", "select '\\'' or 1 -- ?' as note"))
        .containsExactly("\\' or 1 -- ?");
  }

  @Test
  void aCancelEndsAReadThatWaits() throws Exception {
    FutureTask<List<String>> read = new FutureTask<>(() -> calls.read("query", endlessQuery()));
    new Thread(read).start();
    Eventually.holds("it has connected", () -> !calls.cancels.isEmpty());
    Thread.sleep(300);
    assertThat(read).isNotDone();

    calls.cancels.get(0).close();

    assertThat(read)
        .failsWithin(Duration.ofSeconds(20))
        .withThrowableThat()
        .withCauseInstanceOf(Failure.class);
  }

  @Test
  void whatIsExportedIsReadBackTheSame() throws Exception {
    List<Column> columns =
        Arrays.stream(Column.Type.values()).map(type -> Column.of("a " + type, type)).toList();
    calls.export(
        "Odd \"name`",
        new Given(
            columns,
            row(
                "a\tb\\N\n'\ud83d\ude00",
                Long.MIN_VALUE,
                0.1 + 0.2,
                new BigDecimal("12345678901234567890.123456789"),
                true,
                LocalDate.of(1, 1, 1),
                Instant.parse("9999-12-31T23:59:59.999999Z"),
                LocalTime.of(8, 0),
                new byte[] {0, -1},
                "[1]"),
            new Object[columns.size()]));

    assertThat(calls.read("table", "Odd \"name`"))
        .containsExactly(
            "a\tb\\N\n"
                + "'\ud83d\ude00|-9223372036854775808|0.30000000000000004|12345678901234567890.123456789|"
                + (this instanceof MariaDbValuesIT ? "1" : "true")
                + "|0001-01-01|9999-12-31T23:59:59.999999Z|08:00|00ff|[1]",
            String.join("|", Collections.nCopies(columns.size(), "null")));
  }

  @Test
  void onlyChangedRangesAreReplacedUnlessTheTableIsNewWidenedOrEmptied() throws Exception {
    Instant first = Instant.parse("2025-01-15T00:00:00Z");
    Instant second = first.plusSeconds(3600);
    Optional<Export.Changes> firstHour =
        Optional.of(new Export.Changes(AT, List.of(new Export.Range(first, second))));
    List<Column> columns = List.of(ID, AT);

    calls.export(
        "t", new Given(columns, List.of(row(1L, first), row(2L, second)), firstHour, List.of()));
    assertThat(database.rows("select id from t order by 1")).containsExactly("1", "2");

    calls.export("t", new Given(columns, List.of(), firstHour, List.<Object[]>of(row(3L, first))));
    assertThat(database.rows("select id from t order by 1")).containsExactly("2", "3");

    Given wider =
        new Given(
            List.of(ID, AT, Column.of("note", Column.Type.STRING)),
            List.of(row(3L, first, "c"), row(2L, second, "b")),
            firstHour,
            List.of());
    calls.export("t", wider);
    assertThat(database.rows("select id, note from t order by 1")).containsExactly("2|b", "3|c");

    database.execute("delete from t");
    calls.export("t", wider);
    assertThat(database.rows("select id, note from t order by 1")).containsExactly("2|b", "3|c");
  }

  @Test
  void aFirstExportThatFailsLeavesNoTable() throws Exception {
    // The second row has too many values.
    assertThatThrownBy(() -> calls.export("t", new Given(List.of(ID), row(1L), row(2L, 3L))))
        .isNotNull();
    assertThatThrownBy(() -> database.rows("select * from t")).isInstanceOf(SQLException.class);

    calls.export("t", new Given(List.of(ID), row(1L)));
    assertThat(database.rows("select * from t")).containsExactly("1");
  }

  @Test
  void exportsAtTheSameTimeTakeTurns() throws Exception {
    Given export =
        new Given(
            List.of(ID),
            IntStream.range(0, 2000).mapToObj(i -> row((long) i)).toArray(Object[][]::new));
    List<FutureTask<Object>> exports = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      exports.add(
          new FutureTask<>(
              () -> {
                new DatabaseCalls(database.url()).export("t", export);
                return export;
              }));
      new Thread(exports.get(i)).start();
    }

    assertThat(exports).allSatisfy(each -> assertThat(each).succeedsWithin(Duration.ofMinutes(1)));
    assertThat(database.rows("select count(*) from t")).containsExactly("2000");
  }

  /** For the servers, which would round. */
  void refusesToRound() throws Exception {
    database.execute("create table t (amount decimal(5, 2))");
    List<Column> amount = List.of(Column.of("amount", Column.Type.NUMERIC));
    calls.export("t", new Given(amount, row(new BigDecimal("1.250000000"))));

    assertThatThrownBy(() -> calls.export("t", new Given(amount, row(new BigDecimal("1.255")))))
        .hasMessageContaining("would round 1.255");
    assertThat(database.rows("select * from t")).containsExactly("1.25");
  }

  /** For the servers. */
  void givesUpOnSilence() {
    assertThatThrownBy(
            () -> calls.read("query", endlessQuery(), "read_timeout", Duration.ofSeconds(1)))
        .isInstanceOfSatisfying(
            Failure.class, failure -> assertThat(failure.kind()).isEqualTo(Failure.Kind.RETRYABLE));
    assertThat(calls.hidden).contains(TestDatabase.PASSWORD, TestDatabase.PASSWORD_IN_URL);
  }
}
