package dev.sluice.warehouse.bigquery;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.cloud.bigquery.Field;
import com.google.cloud.bigquery.FieldList;
import com.google.cloud.bigquery.Schema;
import com.google.cloud.bigquery.StandardSQLTypeName;
import com.google.cloud.bigquery.TableDefinition;
import com.google.cloud.bigquery.TableId;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.OtherTables;
import dev.sluice.warehouse.RowSink;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A table or view of BigQuery that another tool keeps. */
record OtherTable(
    BigQueryDialect dialect,
    String relation,
    List<Column> columns,
    BiConsumer<String, RowSink> reader)
    implements OtherTables.Opened {
  /** {@code name} is dataset.table, or project.dataset.table. */
  static OtherTable open(
      String name, Datasets datasets, BigQueryDialect dialect, BiConsumer<String, RowSink> reader) {
    Matcher parts = Pattern.compile("(?:(.+)\\.)?(\\w+)\\.([^.]+)").matcher(name);
    if (!parts.matches()) {
      throw SluiceException.invalid(
          "'"
              + name
              + "' is not a table of BigQuery. Write dataset.table, or project.dataset.table.");
    }
    TableId id =
        TableId.of(
            requireNonNullElse(parts.group(1), dialect.project()), parts.group(2), parts.group(3));
    String full = id.getProject() + "." + id.getDataset() + "." + id.getTable();
    FieldList fields =
        requireNonNull(
                datasets
                    .find(id)
                    .orElseThrow(
                        () ->
                            SluiceException.permanent(
                                "there is no table " + full + ". Check the source's table."))
                    .<TableDefinition>getDefinition()
                    .getSchema())
            .getFields();
    List<Column> columns = new ArrayList<>();
    List<String> selected = new ArrayList<>();
    for (Field field : fields) {
      String quoted = dialect.quote(field.getName());
      if (isUsual(field)) {
        columns.addAll(BigQueryTypes.columns(Schema.of(field)));
        selected.add(quoted);
      } else if (field.getType().getStandardType() == StandardSQLTypeName.DATETIME
          && field.getMode() != Field.Mode.REPEATED) {
        columns.add(new Column(field.getName(), Column.Type.TIMESTAMP));
        selected.add(dialect.asTimestamp(quoted) + " as " + quoted);
      } else {
        columns.add(new Column(field.getName(), Column.Type.JSON));
        selected.add("nullif(to_json_string(" + quoted + "), 'null') as " + quoted);
      }
    }
    return new OtherTable(
        dialect,
        "(select " + String.join(", ", selected) + " from " + dialect.quote(full) + ")",
        columns,
        reader);
  }

  private static boolean isUsual(Field field) {
    return !Set.of("DATETIME", "GEOGRAPHY", "INTERVAL", "RANGE", "STRUCT")
        .contains(field.getType().getStandardType().name());
  }

  @Override
  public void read(String sql, RowSink sink) {
    reader.accept(sql, sink);
  }
}
