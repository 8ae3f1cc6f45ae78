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
    Type element = toIceberg(column.type());
    return column.list() ? Types.ListType.ofOptional(0, element) : element;
  }

  private static Type toIceberg(Column.Type type) {
    return switch (type) {
      case STRING -> Types.StringType.get();
      case INTEGER -> Types.LongType.get();
      case FLOAT -> Types.DoubleType.get();
      case NUMERIC -> Types.DecimalType.of(38, 9);
      case BOOLEAN -> Types.BooleanType.get();
      case DATE -> Types.DateType.get();
      case TIMESTAMP -> Types.TimestampType.withZone();
    };
  }

  static Column fromIceberg(Types.NestedField field) {
    boolean list = field.type().isListType();
    Type element = list ? field.type().asListType().elementType() : field.type();
    Column.Type type =
        Stream.of(Column.Type.values())
            .filter(candidate -> toIceberg(candidate).equals(element))
            .findAny()
            .orElseThrow();
    return new Column(field.name(), type, list);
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
