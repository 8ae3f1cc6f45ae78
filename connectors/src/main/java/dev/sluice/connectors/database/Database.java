package dev.sluice.connectors.database;

import static java.util.stream.Collectors.joining;

import dev.sluice.api.Column;
import dev.sluice.api.Export;
import dev.sluice.api.Failure;
import java.io.IOException;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;
import java.sql.Statement;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A connection, used as any JDBC driver allows. The subclasses know their own database. Closing it
 * undoes what is not committed.
 */
class Database implements AutoCloseable {
  final Connection connection;
  private final String quote;
  private volatile @Nullable Statement running;

  /** Makes something of each row of a result. */
  interface Mapper<T> {
    T of(ResultSet row) throws SQLException;
  }

  /** Gives rows to be inserted. */
  interface Feed {
    void into(Export.Reader reader) throws Exception;
  }

  Database(Connection connection) throws SQLException {
    this.connection = connection;
    this.quote = connection.getMetaData().getIdentifierQuoteString().strip();
  }

  final String quoted(String name) {
    if (quote.isEmpty() && !name.matches("\\w+")) {
      throw Failure.invalid("This driver cannot quote a name such as '" + name + "'. Use a query.");
    }
    return quote + name.replace(quote, quote + quote) + quote;
  }

  final String quoted(TableName table) {
    return table.parts().stream().map(this::quoted).collect(joining("."));
  }

  final void execute(String... statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      running = statement;
      statement.setEscapeProcessing(false);
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  final PreparedStatement prepare(Sql sql) throws SQLException {
    PreparedStatement statement = connection.prepareStatement(sql.text());
    running = statement;
    for (int i = 0; i < sql.values().size(); i++) {
      statement.setObject(i + 1, sql.values().get(i));
    }
    return statement;
  }

  final <T> List<T> list(Sql sql, Mapper<T> mapper) throws SQLException {
    try (PreparedStatement statement = prepare(sql)) {
      return list(statement.executeQuery(), mapper);
    }
  }

  static <T> List<T> list(ResultSet result, Mapper<T> mapper) throws SQLException {
    try (result) {
      List<T> all = new ArrayList<>();
      while (result.next()) {
        all.add(mapper.of(result));
      }
      return all;
    }
  }

  /** Makes something of a relation's result without rows. */
  final <T> T shapeOf(String relation, Mapper<T> mapper) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      running = statement;
      statement.setEscapeProcessing(false);
      try (ResultSet none = statement.executeQuery("select * from " + relation + " where 1 = 0")) {
        return mapper.of(none);
      }
    }
  }

  // Reading

  void beginReading() throws SQLException {
    try {
      connection.setReadOnly(true);
    } catch (SQLException unsupported) {
      // To JDBC this is only a hint. Nothing is committed in any case.
    }
    if (connection.getMetaData().supportsTransactions()) {
      connection.setAutoCommit(false);
    }
  }

  /** Returns the tables that a user made, in the order of their names. */
  List<TableName> tables() throws SQLException {
    return list(
        connection
            .getMetaData()
            .getTables(
                connection.getCatalog(),
                connection.getSchema(),
                "%",
                new String[] {"TABLE", "BASE TABLE"}),
        row -> new TableName(List.of(row.getString("TABLE_NAME"))));
  }

  /** Returns the columns of the primary key, if there is one. */
  List<String> key(TableName table) throws SQLException {
    String schema = table.schema() != null ? table.schema() : connection.getSchema();
    return list(
            connection.getMetaData().getPrimaryKeys(connection.getCatalog(), schema, table.name()),
            row -> Map.entry(row.getInt("KEY_SEQ"), row.getString("COLUMN_NAME")))
        .stream()
        .sorted(Map.Entry.comparingByKey())
        .map(Map.Entry::getValue)
        .toList();
  }

  List<Field> fields(TableName table) throws SQLException {
    return fields(quoted(table));
  }

  /** A relation is what can follow {@code from}. */
  List<Field> fields(String relation) throws SQLException {
    return shapeOf(
        relation,
        none -> {
          List<Field> fields = new ArrayList<>();
          ResultSetMetaData columns = none.getMetaData();
          for (int i = 1; i <= columns.getColumnCount(); i++) {
            fields.add(field(columns, i));
          }
          return fields;
        });
  }

  Field field(ResultSetMetaData columns, int i) throws SQLException {
    String name = columns.getColumnLabel(i);
    String sql = quoted(name);
    return switch (columns.getColumnType(i)) {
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER -> Field.of(name, Column.Type.INTEGER, sql);
      case Types.BIGINT ->
          columns.getColumnTypeName(i).toUpperCase(Locale.ROOT).contains("UNSIGNED")
              ? new Field(Column.numeric(name, 20, 0), sql, Field.Form.PLAIN)
              : Field.of(name, Column.Type.INTEGER, sql);
      case Types.NUMERIC, Types.DECIMAL ->
          new Field(
              Field.numeric(name, columns.getPrecision(i), columns.getScale(i)),
              sql,
              Field.Form.PLAIN);
      case Types.REAL -> new Field(Column.of(name, Column.Type.FLOAT), sql, Field.Form.SINGLE);
      case Types.FLOAT, Types.DOUBLE -> Field.of(name, Column.Type.FLOAT, sql);
      case Types.BIT, Types.BOOLEAN -> Field.of(name, Column.Type.BOOLEAN, sql);
      case Types.DATE -> Field.of(name, Column.Type.DATE, sql);
      case Types.TIME -> Field.of(name, Column.Type.TIME, sql);
      case Types.TIMESTAMP ->
          new Field(Column.of(name, Column.Type.TIMESTAMP), sql, Field.Form.LOCAL);
      case Types.TIMESTAMP_WITH_TIMEZONE -> Field.of(name, Column.Type.TIMESTAMP, sql);
      case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB ->
          Field.of(name, Column.Type.BYTES, sql);
      default -> Field.of(name, Column.Type.STRING, sql);
    };
  }

  /** Returns the field as it is read when it is the time column, if it can be that. */
  Optional<Field> asTime(Field field) {
    return Optional.of(field).filter(Field::isTime);
  }

  /** Returns the condition on rows that belong to no interval. */
  String timeless(Field time) {
    return quoted(time.name()) + " is null";
  }

  /** Returns a condition that the rows of the window meet. Some others may meet it too. */
  Sql within(Window window) {
    return Sql.of(
        "%1$s >= ? and %1$s < ?".formatted(quoted(window.field().name())),
        window.bound(window.interval().from()),
        window.bound(window.interval().to()));
  }

  void read(Sql select, List<Field> fields, Times times, Rows rows)
      throws SQLException, IOException {
    // After a failure the statement is left to the connection, since closing it may read all its
    // rows.
    PreparedStatement statement = prepare(select);
    statement.setFetchSize(fetchSize());
    ResultSet result = statement.executeQuery();
    while (result.next()) {
      for (int i = 0; i < fields.size(); i++) {
        try {
          Object value = value(result, i + 1, fields.get(i), times);
          rows.set(i, result.wasNull() ? null : value);
        } catch (Unfit unfit) {
          rows.refuse(i, unfit);
        }
      }
      rows.endRow();
    }
    statement.close();
  }

  int fetchSize() {
    return 1000;
  }

  @Nullable Object value(ResultSet row, int i, Field field, Times times)
      throws SQLException, Unfit {
    return switch (field.column().type()) {
      case STRING, JSON -> row.getString(i);
      case INTEGER -> row.getLong(i);
      case FLOAT ->
          field.form() == Field.Form.SINGLE
              ? Field.widened((float) row.getDouble(i))
              : row.getDouble(i);
      case BOOLEAN -> row.getBoolean(i);
      case BYTES -> row.getBytes(i);
      case TIME -> row.getObject(i, LocalTime.class);
      case NUMERIC -> {
        BigDecimal number = row.getBigDecimal(i);
        yield number == null ? null : field.exact(number);
      }
      case DATE -> {
        LocalDate date = row.getObject(i, LocalDate.class);
        yield date == null ? null : Times.checked(date);
      }
      case TIMESTAMP -> {
        if (field.form() == Field.Form.LOCAL) {
          LocalDateTime local = row.getObject(i, LocalDateTime.class);
          yield local == null ? null : Times.checked(times.instant(local));
        }
        OffsetDateTime moment = row.getObject(i, OffsetDateTime.class);
        yield moment == null ? null : Times.checked(moment.toInstant());
      }
    };
  }

  // Writing

  /**
   * Begins a transaction, once no other export writes to the table. Returns whether that exists.
   */
  boolean beginWriting(TableName table) throws SQLException {
    if (connection
        .getMetaData()
        .supportsTransactionIsolationLevel(Connection.TRANSACTION_SERIALIZABLE)) {
      connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
    }
    connection.setAutoCommit(false);
    return true;
  }

  String typeOf(Column column) {
    throw Failure.permanent(
        "The table has no column '"
            + column.name()
            + "'. Add it: Sluice changes tables only in PostgreSQL, MySQL and SQLite.");
  }

  final String definition(Column column) {
    return quoted(column.name()) + " " + typeOf(column);
  }

  void create(TableName table, List<Column> columns, Feed rows) throws Exception {
    execute(creation(table, columns));
    insert(table, columns, rows);
  }

  final String creation(TableName table, List<Column> columns) {
    return "create table "
        + quoted(table)
        + columns.stream().map(this::definition).collect(joining(", ", " (", ")"));
  }

  /** Tells whether the database rounds a number to the scale of its column. */
  boolean rounds() {
    return true;
  }

  void insert(TableName table, List<Column> columns, Feed rows) throws Exception {
    try (PreparedStatement statement =
        prepare(
            Sql.of(
                "insert into %s (%s) values (%s)"
                    .formatted(
                        quoted(table),
                        names(columns),
                        String.join(", ", Collections.nCopies(columns.size(), "?")))))) {
      Batch batch = new Batch(this, statement, columns);
      rows.into(batch);
      batch.send();
    }
  }

  final String names(List<Column> columns) {
    return columns.stream().map(column -> quoted(column.name())).collect(joining(", "));
  }

  /** Gives a statement a value that is no list. */
  void bind(PreparedStatement statement, int i, Column column, @Nullable Object value)
      throws SQLException {
    statement.setObject(
        i, value instanceof Instant moment ? moment.atOffset(ZoneOffset.UTC) : value);
  }

  void commit() throws SQLException {
    connection.commit();
  }

  // Ending

  /** Tells whether the same work may succeed later. */
  static boolean isPassing(SQLException error) {
    return error instanceof SQLTransientException
        || error instanceof SQLRecoverableException
        || Objects.toString(error.getSQLState(), "").matches("(08|40|53|57|70).*|55P03");
  }

  /** Ends what another thread is doing with it. */
  void cancel() throws SQLException {
    try {
      Statement statement = running;
      if (statement != null && !statement.isClosed()) {
        statement.cancel();
      }
    } finally {
      connection.abort(Runnable::run);
    }
  }

  @Override
  public void close() throws SQLException {
    try (connection) {
      if (!connection.isClosed() && !connection.getAutoCommit()) {
        connection.rollback();
      }
    }
  }
}
