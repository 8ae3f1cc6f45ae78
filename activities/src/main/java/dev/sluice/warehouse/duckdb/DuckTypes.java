package dev.sluice.warehouse.duckdb;

import dev.sluice.warehouse.Column;
import java.util.Optional;

/** Column types as DuckDB names them. */
public final class DuckTypes {
  private DuckTypes() {}

  static Optional<Column> fromDuck(String name, String duckType) {
    boolean list = duckType.endsWith("[]");
    String element = list ? duckType.substring(0, duckType.length() - 2) : duckType;
    Column.Type type =
        switch (element.replaceFirst("\\([^\\[]*\\)$", "")) {
          case "VARCHAR", "JSON", "UUID", "ENUM", "\"NULL\"" -> Column.Type.STRING;
          case "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT" -> Column.Type.INTEGER;
          case "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT" -> Column.Type.INTEGER;
          case "FLOAT", "DOUBLE" -> Column.Type.FLOAT;
          case "DECIMAL" -> Column.Type.NUMERIC;
          case "BOOLEAN" -> Column.Type.BOOLEAN;
          case "DATE" -> Column.Type.DATE;
          default -> element.matches("TIMESTAMP[^\\[]*") ? Column.Type.TIMESTAMP : null;
        };
    return Optional.ofNullable(type).map(known -> new Column(name, known, list));
  }

  public static String toDuck(Column column) {
    String element =
        switch (column.type()) {
          case STRING -> "VARCHAR";
          case INTEGER -> "BIGINT";
          case FLOAT -> "DOUBLE";
          case NUMERIC -> "DECIMAL(38,9)";
          case BOOLEAN -> "BOOLEAN";
          case DATE -> "DATE";
          case TIMESTAMP -> "TIMESTAMPTZ";
        };
    return column.list() ? element + "[]" : element;
  }
}
