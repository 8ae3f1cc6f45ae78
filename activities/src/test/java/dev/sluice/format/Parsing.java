package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import dev.sluice.warehouse.duckdb.ParquetFiles;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Runs a format over some bytes, and has DuckDB read the records as a run does. */
final class Parsing {
  static final Column LINE = new Column("raw_line", Column.Type.INTEGER);
  static final DuckDb DUCK_DB = new DuckDb("500MB", 1, Path.of("target/spill"));
  static final ParquetFiles PARQUET = new ParquetFiles(DUCK_DB);

  /** One way to parse a file. */
  interface Parser {
    void parse(RawContent file, RecordSink sink) throws IOException;
  }

  private Parsing() {}

  static List<NamedColumn> named(String columns) {
    return Column.listOf(columns).stream()
        .map(column -> new NamedColumn(column, column.name(), false))
        .toList();
  }

  static Delimited csv(String columns) {
    return new Delimited(named(columns), true, null, null, Conventions.UNSTATED);
  }

  static JsonRecords json(String columns) {
    return new JsonRecords(
        Column.listOf(columns).stream()
            .map(column -> new JsonField(column, List.of(column.name())))
            .toList(),
        List.of());
  }

  /** Returns "line: fields" for each record, and "line is bad: reason" for each malformed one. */
  static List<String> results(Format format, byte[] content) throws IOException {
    return results(format.columns(), format::parse, content);
  }

  static List<String> results(Format format, String text) throws IOException {
    return results(format, text.getBytes(UTF_8));
  }

  static List<String> results(List<Column> columns, Parser parser, byte[] content)
      throws IOException {
    SortedMap<Long, String> results = new TreeMap<>();
    try (Scratch scratch = new Scratch(Files.createTempDirectory("records"))) {
      RecordWriter writer =
          new RecordWriter(
              scratch.newFile(), Stream.concat(columns.stream(), Stream.of(LINE)).toList());
      try (writer) {
        parser.parse(
            new RawContent(Files.write(scratch.newFile(), content), PARQUET),
            new RecordSink() {
              @Override
              public void record(long line, byte[] fields, int offset, int length) {
                writer.write(fields, offset, length, new byte[] {'\t'}, line);
              }

              @Override
              public void malformed(long line, String reason) {
                results.put(line, line + " is bad: " + reason);
              }
            });
      }
      SortedMap<Long, String> read = read(writer.records());
      assertThat(read).hasSize((int) writer.rows());
      read.forEach((line, fields) -> assertThat(results.put(line, fields)).isNull());
    }
    return List.copyOf(results.values());
  }

  static SortedMap<Long, String> read(Input.Records records) {
    SortedMap<Long, String> rows = new TreeMap<>();
    if (!records.isEmpty()) {
      try (DuckSession session = DUCK_DB.session()) {
        session.define(records);
        int last = records.columns().size() - 1;
        session.read(
            "from " + DuckDialect.INSTANCE.relation(records),
            row ->
                rows.put(
                    row.count(last),
                    row.count(last)
                        + ": "
                        + row.values().subList(0, last).stream()
                            .map(
                                value ->
                                    RecordWriter.field(
                                        value instanceof BigDecimal number
                                            ? number.stripTrailingZeros().toPlainString()
                                            : value))
                            .collect(joining("\t"))));
      }
    }
    return rows;
  }

  /** Returns the results, or else the message with which the file was refused. */
  static List<String> outcome(List<Column> columns, Parser parser, byte[] content)
      throws IOException {
    List<String> refusal = new ArrayList<>();
    List<String> results =
        results(
            columns,
            (file, sink) -> {
              try {
                parser.parse(file, sink);
              } catch (SluiceException | IOException e) {
                refusal.add("refused: " + e.getMessage());
              }
            },
            content);
    return refusal.isEmpty() ? results : refusal;
  }
}
