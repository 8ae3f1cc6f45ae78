package dev.sluice.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.Column;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RowsTest {
  private static final List<String> PIECES =
      List.of(
          "a", "#", "\"", "'", "\\", "\t", "\n", "\r", "\0", "\uFEFF", " ", ",", "]", "NULL", "é");
  private static final List<Column> COLUMNS =
      List.of(
          Column.of("text", Column.Type.STRING),
          Column.of("whole", Column.Type.INTEGER),
          Column.of("real", Column.Type.FLOAT),
          Column.numeric("exact", 20, 4),
          Column.of("day", Column.Type.DATE),
          Column.of("moment", Column.Type.TIMESTAMP),
          Column.of("texts", Column.Type.STRING).asList());

  @TempDir Path temp;
  private final Random random = new Random(1);

  @Test
  void anyValuesReachTheWarehouseAsTheyWereInAnyOrderOfColumns() throws IOException {
    List<Object[]> rows = Stream.generate(this::anyRow).limit(2000).toList();
    Path file = write(rows);
    var columns = Rows.columnsOf(file);
    var reversed = new ArrayList<>(columns);
    Collections.reverse(reversed);

    assertThat(load(new Rows(columns), file)).isEqualTo(rows.stream().map(Row::of).toList());
    assertThat(load(new Rows(reversed), file).stream().map(row -> row.get(6)))
        .containsExactlyElementsOf(rows.stream().map(row -> row[0]).toList());
  }

  @Test
  void aValueIsNeverRoundedToFitItsColumn() throws IOException {
    Path file =
        write(
            List.<Object[]>of(
                new Object[] {"a", 1L, null, new BigDecimal("0.00001"), null, null, null}));

    assertThat(Parsing.results(new Rows(List.of()), Files.readAllBytes(file)))
        .singleElement()
        .asString()
        .contains("exact is not of type numeric(20,4): '0.00001'");
    assertThatThrownBy(
            () -> new Rows(Rows.ofHeader("exact numeric(20,2)")).requireIn(Rows.columnsOf(file)))
        .hasMessageContaining("Declare it as numeric(20,4)");
  }

  @Test
  void theColumnsOfTwoFilesHoldTheValuesOfBoth() {
    var before = Rows.ofHeader("a integer\tb date\tc float\tgone time");
    var after = Rows.ofHeader("a numeric(5,2)\tnew json\tb timestamp\tc boolean");

    assertThat(Rows.header(Rows.union(before, after)))
        .isEqualTo("a numeric(21,2)\tb timestamp\tc string\tgone time\tnew json");
  }

  @Test
  void aColumnsNameDoesNotDependOnItsPlace() {
    List<String> names =
        Guess.identifiers(
            List.of("価格", "数量", "Größe", "a b", "a_b", "raw_line"), List.of("raw_line"));

    assertThat(names).doesNotHaveDuplicates().contains("grosse", "raw_line_2");
    assertThat(names.get(4)).isEqualTo("a_b");
    assertThat(Guess.identifiers(List.of("数量"), List.of())).containsExactly(names.get(1));
  }

  private Object[] anyRow() {
    Object[] values = {
      text(),
      random.nextLong() >> random.nextInt(64),
      Double.longBitsToDouble(random.nextLong()),
      BigDecimal.valueOf(random.nextLong() >> random.nextInt(64), 4),
      LocalDate.ofEpochDay(random.nextInt(-719_162, 2_932_897)),
      Instant.ofEpochSecond(
          random.nextLong(-12_000_000_000L, 253_402_300_800L),
          1000L * random.nextInt(2) * random.nextInt(1_000_000)),
      Arrays.asList(text(), null, text()).subList(0, random.nextInt(4))
    };
    values[random.nextInt(values.length)] = null;
    return values;
  }

  private String text() {
    return String.join(
        "", random.ints(random.nextInt(4), 0, PIECES.size()).mapToObj(PIECES::get).toList());
  }

  private Path write(List<Object[]> rows) throws IOException {
    Path file = temp.resolve("rows");
    try (RowsWriter writer = new RowsWriter(Files.newOutputStream(file), List.of())) {
      writer.open(COLUMNS);
      rows.forEach(writer::write);
    }
    return file;
  }

  private List<Row> load(Rows format, Path file) throws IOException {
    RecordWriter records = new RecordWriter(temp.resolve("records"), format.columns());
    try (records) {
      format.parse(
          new RawContent(file, Parsing.PARQUET),
          new RecordSink() {
            @Override
            public void record(long line, byte[] fields, int offset, int length) {
              records.write(fields, offset, length, new byte[0], -1);
            }

            @Override
            public void malformed(long line, String reason) {
              throw new AssertionError(reason);
            }
          });
    }
    try (DuckDb duckDb = new DuckDb("500MB", 1, temp.resolve("spill"));
        DuckSession session = duckDb.session()) {
      var input = records.records();
      session.define(input);
      return session.read("select * from " + DuckDialect.INSTANCE.relation(input));
    }
  }
}
