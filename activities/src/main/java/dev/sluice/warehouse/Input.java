package dev.sluice.warehouse;

import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.util.List;

/** Something that a query reads. {@link Dialect#relation} gives its name in SQL. */
public sealed interface Input {
  /**
   * A published table or view.
   *
   * @param windows the query ignores all rows outside them, so the warehouse may leave those out
   */
  record Published(TableName name, List<Window> windows) implements Input {
    public Published(TableName name, Window window) {
      this(name, List.of(window));
    }

    public static Published whole(TableName name) {
      return new Published(name, Window.ALWAYS);
    }
  }

  /** Rows that {@link Warehouse#stage} holds. */
  record Staged(String id) implements Input {}

  /**
   * A local file that a {@link RecordWriter} wrote, or a Parquet file that {@link
   * ParquetReader#asRecords} found fit.
   *
   * @param headings of a Parquet file: its name for each column but the last, which is a row's
   *     position. That of a column which it lacks is empty.
   */
  record Records(String id, Path file, List<Column> columns, int longestLine, List<String> headings)
      implements Input {
    public Records(String id, Path file, List<Column> columns, int longestLine) {
      this(id, file, columns, longestLine, List.of());
    }

    public boolean isParquet() {
      return !headings.isEmpty();
    }

    public boolean isEmpty() {
      return longestLine == 0 && !isParquet();
    }
  }
}
