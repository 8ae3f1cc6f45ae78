package dev.sluice.plugin;

import dev.sluice.support.Json;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Columns and values, between the warehouse's form and the API's. */
public final class ApiTypes {
  private ApiTypes() {}

  public static Column toColumn(String name, dev.sluice.api.Column given) {
    Column column =
        given.type() == dev.sluice.api.Column.Type.NUMERIC
            ? Column.numeric(name, new Column.Digits(given.precision(), given.scale()))
            : new Column(name, Column.Type.valueOf(given.type().name()));
    return given.isList() ? column.asList() : column;
  }

  /** A struct becomes JSON, and a numeric of over 38 digits becomes text. */
  public static dev.sluice.api.Column toApi(Column column) {
    Column.Digits digits = column.digitsOrUsual();
    if (column.type() == Column.Type.STRUCT) {
      return dev.sluice.api.Column.of(column.name(), dev.sluice.api.Column.Type.JSON);
    }
    dev.sluice.api.Column plain =
        isOverlong(column)
            ? dev.sluice.api.Column.of(column.name(), dev.sluice.api.Column.Type.STRING)
            : column.type() == Column.Type.NUMERIC
                ? dev.sluice.api.Column.numeric(column.name(), digits.precision(), digits.scale())
                : dev.sluice.api.Column.of(
                    column.name(), dev.sluice.api.Column.Type.valueOf(column.type().name()));
    return column.list() ? plain.asList() : plain;
  }

  public static @Nullable Object[] toApi(List<Column> columns, Row row) {
    @Nullable Object[] values = new Object[columns.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = value(columns.get(i), row.get(i));
    }
    return values;
  }

  private static @Nullable Object value(Column column, @Nullable Object value) {
    if (value == null) {
      return null;
    }
    if (column.type() == Column.Type.STRUCT) {
      return Json.writeRecord(forJson(value));
    }
    if (value instanceof List<?> items) {
      return items.stream().map(item -> value(column, item)).toList();
    }
    return switch (column.type()) {
      case TIME -> LocalTime.parse(value.toString());
      case BYTES -> HexFormat.of().parseHex(value.toString());
      // Widened, a 0.1 of single precision would become 0.10000000149.
      case FLOAT -> value instanceof Float ? Double.valueOf(value.toString()) : value;
      case NUMERIC -> {
        BigDecimal number =
            value instanceof BigDecimal decimal ? decimal : new BigDecimal(value.toString());
        yield isOverlong(column) ? number.stripTrailingZeros().toPlainString() : number;
      }
      default -> value;
    };
  }

  private static @Nullable Object forJson(@Nullable Object value) {
    if (value instanceof Map<?, ?> fields) {
      Map<Object, @Nullable Object> plain = new LinkedHashMap<>();
      fields.forEach((name, field) -> plain.put(name, forJson(field)));
      return plain;
    }
    if (value instanceof List<?> items) {
      return items.stream().map(item -> forJson(item)).toList();
    }
    return value instanceof Instant || value instanceof LocalDate ? value.toString() : value;
  }

  private static boolean isOverlong(Column column) {
    return column.digitsOrUsual().precision() > Column.Digits.USUAL.precision();
  }
}
