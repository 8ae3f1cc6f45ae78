package dev.sluice.warehouse.local;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import java.nio.file.Path;
import java.util.List;

/** Makes Parquet files on the worker, for a warehouse that is elsewhere. */
public record ParquetFiles(DuckDb duckDb) {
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
            .map(column -> sql.text(column.name()) + ": " + sql.text(LocalTypes.toDuck(column)))
            .collect(joining(", "));
    try (DuckSession session = duckDb.session()) {
      session.writeParquet(
          "select * from read_json(%s, format = 'newline_delimited', columns = {%s})"
              .formatted(sql.file(file), types),
          target);
    }
  }
}
