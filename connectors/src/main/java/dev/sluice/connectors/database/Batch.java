package dev.sluice.connectors.database;

import dev.sluice.api.Column;
import dev.sluice.api.Export;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sends rows to an insert statement, in batches of a bounded size. */
final class Batch implements Export.Reader {
  private static final int BYTES = 1 << 20;
  private static final int BYTES_OF_A_VALUE = 32;

  private final Database database;
  private final PreparedStatement statement;
  private final List<Column> columns;
  private long size;

  Batch(Database database, PreparedStatement statement, List<Column> columns) {
    this.database = database;
    this.statement = statement;
    this.columns = columns;
  }

  @Override
  public void row(@Nullable Object[] values) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      Column column = columns.get(i);
      Object value =
          values[i] instanceof List<?> items
              ? Json.array(items, column.type() == Column.Type.JSON)
              : values[i];
      database.bind(statement, i + 1, column, value);
      size +=
          BYTES_OF_A_VALUE
              + (value instanceof String text
                  ? text.length()
                  : value instanceof byte[] bytes ? bytes.length : 0);
    }
    statement.addBatch();
    if (size >= BYTES) {
      send();
    }
  }

  void send() throws SQLException {
    if (size > 0) {
      statement.executeBatch();
      size = 0;
    }
  }
}
