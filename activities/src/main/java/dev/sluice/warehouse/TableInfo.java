package dev.sluice.warehouse;

import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A table or view as readers see it. */
public record TableInfo(
    TableName name,
    boolean view,
    String description,
    List<Column> columns,
    Map<String, String> columnDescriptions) {

  public boolean isDescribedAs(TableSpec spec) {
    return description.equals(spec.description())
        && columns.stream()
            .map(Column::name)
            .allMatch(
                name ->
                    Objects.equals(
                        columnDescriptions.get(name), spec.columnDescriptions().get(name)));
  }
}
