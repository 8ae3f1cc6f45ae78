package dev.sluice.warehouse.local;

import dev.sluice.warehouse.Column;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.iceberg.Schema;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types;

/** Column types as Iceberg names them. */
final class LocalTypes {
  private LocalTypes() {}

  static Type toIceberg(Column column) {
    AtomicInteger ids = new AtomicInteger();
    Type element =
        switch (column.type()) {
          case STRING, JSON -> Types.StringType.get();
          case INTEGER -> Types.LongType.get();
          case FLOAT -> Types.DoubleType.get();
          case NUMERIC ->
              Types.DecimalType.of(
                  column.digitsOrUsual().precision(), column.digitsOrUsual().scale());
          case BOOLEAN -> Types.BooleanType.get();
          case DATE -> Types.DateType.get();
          case TIMESTAMP -> Types.TimestampType.withZone();
          case TIME -> Types.TimeType.get();
          case BYTES -> Types.BinaryType.get();
          case STRUCT ->
              Types.StructType.of(
                  column.fields().stream()
                      .map(
                          field ->
                              Types.NestedField.optional(
                                  ids.incrementAndGet(), field.name(), toIceberg(field)))
                      .toList());
        };
    return column.list() ? Types.ListType.ofOptional(0, element) : element;
  }

  static Column fromIceberg(Types.NestedField field) {
    return fromIceberg(field.name(), field.type());
  }

  private static Column fromIceberg(String name, Type type) {
    if (type instanceof Types.ListType list) {
      return fromIceberg(name, list.elementType()).asList();
    }
    if (type instanceof Types.StructType struct) {
      return new Column(
          name,
          Column.Type.STRUCT,
          false,
          null,
          struct.fields().stream().map(LocalTypes::fromIceberg).toList());
    }
    if (type instanceof Types.DecimalType decimal) {
      return Column.numeric(name, new Column.Digits(decimal.precision(), decimal.scale()));
    }
    return Stream.of(Column.Type.values())
        .map(candidate -> new Column(name, candidate))
        .filter(candidate -> toIceberg(candidate).equals(type))
        .findFirst()
        .orElseThrow();
  }

  static List<Column> columns(Schema schema) {
    return schema.columns().stream().map(LocalTypes::fromIceberg).toList();
  }

  static Schema schema(List<Column> columns, Map<String, String> descriptions) {
    List<Types.NestedField> fields =
        columns.stream()
            .map(
                c ->
                    Types.NestedField.optional(
                        0, c.name(), toIceberg(c), descriptions.get(c.name())))
            .toList();
    AtomicInteger ids = new AtomicInteger();
    Type struct = TypeUtil.assignFreshIds(Types.StructType.of(fields), ids::incrementAndGet);
    return new Schema(struct.asStructType().fields());
  }
}
