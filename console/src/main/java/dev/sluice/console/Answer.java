package dev.sluice.console;

import dev.sluice.status.JsonOutput;
import dev.sluice.warehouse.Row;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a query.
 *
 * @param truncated whether the limit cut off further rows
 */
public record Answer(List<String> columns, List<Row> rows, boolean truncated) {
  public boolean isNumeric(int column) {
    return rows.stream().anyMatch(row -> row.get(column) instanceof Number);
  }

  public Map<String, @Nullable Object> json() {
    return JsonOutput.object(
        "columns",
        columns,
        "rows",
        rows.stream().map(Row::values).toList(),
        "truncated",
        truncated);
  }
}
