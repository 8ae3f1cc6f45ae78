package dev.sluice.warehouse.bigquery;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.cloud.bigquery.Field;
import com.google.cloud.bigquery.FieldValue;
import com.google.cloud.bigquery.Schema;
import com.google.cloud.bigquery.StandardSQLTypeName;
import dev.sluice.warehouse.Column;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Columns and values as BigQuery has them. */
final class BigQueryTypes {
  private BigQueryTypes() {}

  static StandardSQLTypeName type(Column.Type type) {
    return switch (type) {
      case STRING -> StandardSQLTypeName.STRING;
      case INTEGER -> StandardSQLTypeName.INT64;
      case FLOAT -> StandardSQLTypeName.FLOAT64;
      case NUMERIC -> StandardSQLTypeName.NUMERIC;
      case BOOLEAN -> StandardSQLTypeName.BOOL;
      case DATE -> StandardSQLTypeName.DATE;
      case TIMESTAMP -> StandardSQLTypeName.TIMESTAMP;
    };
  }

  static Schema schema(List<Column> columns, Map<String, String> descriptions) {
    return Schema.of(
        columns.stream()
            .map(
                column ->
                    Field.newBuilder(column.name(), type(column.type()))
                        .setMode(column.list() ? Field.Mode.REPEATED : Field.Mode.NULLABLE)
                        .setDescription(descriptions.getOrDefault(column.name(), ""))
                        .build())
            .toList());
  }

  static List<Column> columns(@Nullable Schema schema) {
    return schema == null
        ? List.of()
        : schema.getFields().stream().map(BigQueryTypes::column).toList();
  }

  static Map<String, String> descriptions(@Nullable Schema schema) {
    Map<String, String> descriptions = new LinkedHashMap<>();
    Stream.ofNullable(schema)
        .flatMap(known -> known.getFields().stream())
        .filter(field -> !requireNonNullElse(field.getDescription(), "").isEmpty())
        .forEach(field -> descriptions.put(field.getName(), field.getDescription()));
    return descriptions;
  }

  private static Column column(Field field) {
    return Stream.of(Column.Type.values())
        .filter(type -> type(type) == field.getType().getStandardType())
        .map(type -> new Column(field.getName(), type, field.getMode() == Field.Mode.REPEATED))
        .findAny()
        .orElseThrow(
            () -> Column.unsupported(field.getName(), field.getType().getStandardType().name()));
  }

  static String noRows(List<Column> columns) {
    return columns.stream()
        .map(
            column ->
                "cast(null as %s) as `%s`"
                    .formatted(
                        column.list() ? "array<" + type(column.type()) + ">" : type(column.type()),
                        column.name()))
        .collect(joining(", ", "(select ", " limit 0)"));
  }

  static @Nullable Object value(Field field, FieldValue value) {
    if (value.isNull()) {
      return null;
    }
    if (value.getAttribute() == FieldValue.Attribute.REPEATED) {
      return value.getRepeatedValue().stream().map(item -> value(field, item)).toList();
    }
    return switch (field.getType().getStandardType()) {
      case INT64 -> value.getLongValue();
      case FLOAT64 -> value.getDoubleValue();
      case NUMERIC, BIGNUMERIC -> value.getNumericValue();
      case BOOL -> value.getBooleanValue();
      case DATE -> LocalDate.parse(value.getStringValue());
      case TIMESTAMP -> value.getTimestampInstant();
      case STRUCT -> {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        for (int i = 0; i < field.getSubFields().size(); i++) {
          Field part = field.getSubFields().get(i);
          fields.put(part.getName(), value(part, value.getRecordValue().get(i)));
        }
        yield fields;
      }
      default -> String.valueOf(value.getValue());
    };
  }
}
