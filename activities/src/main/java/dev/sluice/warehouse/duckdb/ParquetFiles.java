package dev.sluice.warehouse.duckdb;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.ParquetReader;
import dev.sluice.warehouse.RowSink;
import java.nio.file.Path;
import java.util.List;

/** Reads a source's Parquet files, and makes those for a warehouse that is elsewhere. */
public record ParquetFiles(DuckDb duckDb) implements ParquetReader {
  private record Field(Column column, String expression) {}

  @Override
  public List<Column> columns(Path file) {
    try (DuckSession session = duckDb.session()) {
      return fields(session, file).stream().map(Field::column).toList();
    }
  }

  @Override
  public void read(Path file, RowSink sink) {
    try (DuckSession session = duckDb.session()) {
      session.read(
          fields(session, file).stream()
              .map(Field::expression)
              .collect(joining(", ", "select ", from(file))),
          sink);
    }
  }

  private static List<Field> fields(DuckSession session, Path file) {
    try {
      return session.read("describe select *" + from(file)).stream()
          .map(row -> field(row.text(0), row.text(1)))
          .toList();
    } catch (SluiceException e) {
      throw e.getMessage().matches("(?s).*(magic bytes|too small).*")
          ? SluiceException.permanent("it is not a Parquet file, or is cut short.").causedBy(e)
          : e;
    }
  }

  private static Field field(String name, String type) {
    String quoted = DuckDialect.INSTANCE.quote(name);
    return DuckTypes.fromDuck(name, type)
        .filter(column -> !column.list())
        .map(
            column ->
                new Field(
                    column,
                    type.equals("FLOAT")
                        ? "cast(nullif(" + quoted + ", 'nan') as varchar)"
                        : quoted)) // Widened, 0.1 would become 0.10000000149.
        .orElseGet(
            () ->
                new Field(new Column(name, Column.Type.STRING), "to_json(" + quoted + ") ->> '$'"));
  }

  private static String from(Path file) {
    return " from read_parquet(" + DuckDialect.INSTANCE.file(file) + ", hive_partitioning = false)";
  }

  public void fromRecords(Input.Records records, Path target) {
    try (DuckSession session = duckDb.session()) {
      session.define(records);
      session.writeParquet("select * from " + DuckDialect.INSTANCE.relation(records), target);
    }
  }

  /** {@code file} has one JSON object a line. */
  public void fromJsonLines(Path file, List<Column> columns, Path target) {
    DuckDialect sql = DuckDialect.INSTANCE;
    String types =
        columns.stream()
            .map(column -> sql.text(column.name()) + ": " + sql.text(DuckTypes.toDuck(column)))
            .collect(joining(", "));
    try (DuckSession session = duckDb.session()) {
      session.writeParquet(
          "select * from read_json(%s, format = 'newline_delimited', columns = {%s})"
              .formatted(sql.file(file), types),
          target);
    }
  }
}
