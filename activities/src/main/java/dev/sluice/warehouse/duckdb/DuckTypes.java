package dev.sluice.warehouse.duckdb;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Column;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Column types as DuckDB names them. */
public final class DuckTypes {
  private static final Pattern DECIMAL = Pattern.compile("DECIMAL\\((\\d+),(\\d+)\\)");
  private static final Pattern FIELD = Pattern.compile("(?s)(?:\"((?:[^\"]|\"\")*)\"|(\\S+)) (.*)");

  private DuckTypes() {}

  /**
   * A decimal keeps its digits if {@code isStated} says so, and otherwise gets the usual ones.
   * Iceberg keeps JSON as text.
   */
  static Optional<Column> fromDuck(
      String name, String duckType, Predicate<Column.Digits> isStated) {
    if (duckType.endsWith("[]")) {
      return fromDuck(name, duckType.substring(0, duckType.length() - 2), isStated)
          .filter(element -> !element.list())
          .map(Column::asList);
    }
    Matcher decimal = DECIMAL.matcher(duckType);
    if (decimal.matches()) {
      Column.Digits digits =
          new Column.Digits(Integer.parseInt(decimal.group(1)), Integer.parseInt(decimal.group(2)));
      return Optional.of(
          Column.numeric(
              name,
              digits.equals(Column.Digits.USUAL) || isStated.test(digits)
                  ? digits
                  : Column.Digits.USUAL));
    }
    if (duckType.startsWith("STRUCT(") && duckType.endsWith(")")) {
      return struct(name, duckType.substring("STRUCT(".length(), duckType.length() - 1), isStated);
    }
    Column.Type type =
        switch (duckType.replaceFirst("\\([^\\[]*\\)$", "")) {
          case "VARCHAR", "JSON", "UUID", "ENUM", "\"NULL\"" -> Column.Type.STRING;
          case "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT" -> Column.Type.INTEGER;
          case "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT" -> Column.Type.INTEGER;
          case "FLOAT", "DOUBLE" -> Column.Type.FLOAT;
          case "BOOLEAN" -> Column.Type.BOOLEAN;
          case "DATE" -> Column.Type.DATE;
          case "TIME" -> Column.Type.TIME;
          case "BLOB" -> Column.Type.BYTES;
          default -> duckType.matches("TIMESTAMP[^\\[]*") ? Column.Type.TIMESTAMP : null;
        };
    return Optional.ofNullable(type).map(known -> new Column(name, known));
  }

  private static Optional<Column> struct(
      String name, String declarations, Predicate<Column.Digits> isStated) {
    List<Column> fields = new ArrayList<>();
    for (String declaration : split(declarations)) {
      Matcher parts = FIELD.matcher(declaration.strip());
      Optional<Column> field =
          parts.matches()
              ? fromDuck(
                  parts.group(1) == null ? parts.group(2) : parts.group(1).replace("\"\"", "\""),
                  parts.group(3),
                  isStated)
              : Optional.empty();
      if (field.isEmpty()) {
        return field;
      }
      fields.add(field.get());
    }
    return Optional.of(new Column(name, Column.Type.STRUCT, false, null, fields));
  }

  /** Splits at the commas that stand outside quotes and parentheses. */
  private static List<String> split(String declarations) {
    List<String> parts = new ArrayList<>();
    int depth = 0;
    int start = 0;
    char quote = 0;
    for (int i = 0; i < declarations.length(); i++) {
      char next = declarations.charAt(i);
      if (quote != 0) {
        quote = next == quote ? 0 : quote;
      } else if (next == '"' || next == '\'') {
        quote = next;
      } else if (next == '(' || next == ')') {
        depth += next == '(' ? 1 : -1;
      } else if (next == ',' && depth == 0) {
        parts.add(declarations.substring(start, i));
        start = i + 1;
      }
    }
    parts.add(declarations.substring(start));
    return parts;
  }

  static String decimal(Column.Digits digits) {
    return "DECIMAL(" + digits.precision() + "," + digits.scale() + ")";
  }

  public static String toDuck(Column column) {
    String element =
        switch (column.type()) {
          case STRING -> "VARCHAR";
          case INTEGER -> "BIGINT";
          case FLOAT -> "DOUBLE";
          case NUMERIC -> decimal(column.digitsOrUsual());
          case BOOLEAN -> "BOOLEAN";
          case DATE -> "DATE";
          case TIMESTAMP -> "TIMESTAMPTZ";
          case TIME -> "TIME";
          case BYTES -> "BLOB";
          case JSON -> "JSON";
          case STRUCT ->
              column.fields().stream()
                  .map(field -> DuckDialect.INSTANCE.quote(field.name()) + " " + toDuck(field))
                  .collect(joining(", ", "STRUCT(", ")"));
        };
    return column.list() ? element + "[]" : element;
  }
}
