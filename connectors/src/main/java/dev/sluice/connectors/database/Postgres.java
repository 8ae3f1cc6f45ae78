package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyManager;

/** PostgreSQL. Rows travel by COPY, which needs no round trips. */
final class Postgres extends Database {
  private static final int LONGEST_NAME = 63;

  private Postgres(Connection connection) throws SQLException {
    super(connection);
  }

  static Database open(Address address, Properties properties, Duration silence)
      throws SQLException {
    properties.setProperty("ApplicationName", "sluice");
    properties.setProperty("tcpKeepAlive", "true");
    properties.setProperty("socketTimeout", Long.toString(Math.max(1, silence.toSeconds())));
    Connection connection = new org.postgresql.Driver().connect(address.url(), properties);
    if (connection == null) {
      throw Failure.invalid("PostgreSQL's driver does not take the URL " + address + ".");
    }
    return new Postgres(connection);
  }

  /**
   * The settings end with the transaction, so they suit a pooler. The last two keep the order of a
   * scan.
   */
  @Override
  void beginReading() throws SQLException {
    connection.setAutoCommit(false);
    execute(
        "set transaction isolation level repeatable read, read only; set local"
            + " standard_conforming_strings = on; set local timezone = 'UTC'; set local"
            + " intervalstyle = 'iso_8601'; set local synchronize_seqscans = off; set local"
            + " max_parallel_workers_per_gather = 0");
  }

  @Override
  List<TableName> tables() throws SQLException {
    return list(
        Sql.of(
            """
            select nspname, relname, pg_table_is_visible(c.oid)
            from pg_class c join pg_namespace n on n.oid = relnamespace
            where relkind in ('r', 'p') and not relispartition and nspname !~ '^(pg_|information_schema$)'
              and has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select')
            order by 3 desc, 1, 2
            """),
        row ->
            new TableName(
                row.getBoolean(3)
                    ? List.of(row.getString(2))
                    : List.of(row.getString(1), row.getString(2))));
  }

  @Override
  List<String> key(TableName table) throws SQLException {
    return list(
        Sql.of(
            """
            select attname from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any(conkey)
            where conrelid = to_regclass(?) and contype = 'p' order by array_position(conkey, attnum)
            """,
            quoted(table)),
        row -> row.getString(1));
  }

  /** Each column is cast to one of the few types that {@link BinaryCopy} reads. */
  @Override
  Field field(ResultSetMetaData columns, int i) throws SQLException {
    String name = columns.getColumnLabel(i);
    boolean isList = columns.getColumnType(i) == Types.ARRAY;
    String type =
        isList ? columns.getColumnTypeName(i).replaceFirst("^_", "") : columns.getColumnTypeName(i);
    Column column =
        switch (type) {
          case "int2", "int4", "int8", "smallserial", "serial", "bigserial", "oid" ->
              Column.of(name, Column.Type.INTEGER);
          case "float4", "float8" -> Column.of(name, Column.Type.FLOAT);
          case "numeric" -> Field.numeric(name, columns.getPrecision(i), columns.getScale(i));
          case "money" -> Column.of(name, Column.Type.NUMERIC);
          case "bool" -> Column.of(name, Column.Type.BOOLEAN);
          case "date" -> Column.of(name, Column.Type.DATE);
          case "timestamp", "timestamptz" -> Column.of(name, Column.Type.TIMESTAMP);
          case "time" -> Column.of(name, Column.Type.TIME);
          case "bytea" -> Column.of(name, Column.Type.BYTES);
          case "json", "jsonb" -> Column.of(name, Column.Type.JSON);
          default -> Column.of(name, Column.Type.STRING);
        };
    String sent =
        switch (column.type()) {
          case STRING, JSON -> "text";
          case INTEGER -> type.matches("int[24]|serial") ? "int4" : "int8";
          case NUMERIC -> "numeric";
          default -> type;
        };
    return new Field(
        isList ? column.asList() : column,
        // A cast would add /32 to an address.
        type.equals("inet") && !isList
            ? "abbrev(" + quoted(name) + ")"
            : quoted(name) + "::" + sent + (isList ? "[]" : ""),
        type.equals("timestamp")
            ? Field.Form.LOCAL
            : type.equals("float4") ? Field.Form.SINGLE : Field.Form.PLAIN);
  }

  @Override
  String timeless(Field time) {
    return "%1$s is null or %1$s < '0001-01-01' or %1$s >= '10000-01-01'"
        .formatted(quoted(time.name()));
  }

  /** COPY takes no parameters. */
  @Override
  Sql within(Window window) {
    return Sql.of(
        "%1$s >= '%2$s' and %1$s < '%3$s'"
            .formatted(
                quoted(window.field().name()),
                Times.text(window.bound(window.interval().from())),
                Times.text(window.bound(window.interval().to()))));
  }

  @Override
  void read(Sql select, List<Field> fields, Times times, Rows rows)
      throws SQLException, IOException {
    new BinaryCopy(fields, times)
        .read(copies().copyOut("copy (" + select.text() + ") to stdout (format binary)"), rows);
  }

  private CopyManager copies() throws SQLException {
    return connection.unwrap(PGConnection.class).getCopyAPI();
  }

  @Override
  boolean beginWriting(TableName table) throws SQLException {
    connection.setAutoCommit(false);
    execute(
        "set transaction isolation level read committed; set local timezone = 'UTC'",
        "select pg_advisory_xact_lock(%s, %s)"
            .formatted("sluice export".hashCode(), table.name().hashCode()));
    return list(
            Sql.of("select to_regclass(?) is not null", quoted(table)), row -> row.getBoolean(1))
        .get(0);
  }

  @Override
  String typeOf(Column column) {
    if (column.name().getBytes(UTF_8).length > LONGEST_NAME) {
      throw Failure.permanent(
          "PostgreSQL would cut the name '%s' to %s bytes. Give the column a shorter one."
              .formatted(column.name(), LONGEST_NAME));
    }
    String type =
        switch (column.type()) {
          case STRING -> "text";
          case INTEGER -> "bigint";
          case FLOAT -> "double precision";
          case NUMERIC -> "numeric(" + column.precision() + "," + column.scale() + ")";
          case BOOLEAN -> "boolean";
          case DATE -> "date";
          case TIMESTAMP -> "timestamptz";
          case TIME -> "time";
          case BYTES -> "bytea";
          case JSON -> "jsonb";
        };
    return column.isList() ? type + "[]" : type;
  }

  @Override
  void insert(TableName table, List<Column> columns, Feed rows) throws Exception {
    TextCopy copy =
        new TextCopy(
            copies().copyIn("copy %s (%s) from stdin".formatted(quoted(table), names(columns))));
    rows.into(copy);
    copy.end();
  }

  /** Only the bounds of ranges are bound. They take the type of the table's column. */
  @Override
  void bind(PreparedStatement statement, int i, Column column, @Nullable Object value)
      throws SQLException {
    statement.setObject(i, Times.text(requireNonNull(value)), Types.OTHER);
  }

  @Override
  void cancel() throws SQLException {
    try {
      connection.unwrap(PGConnection.class).cancelQuery();
    } finally {
      close();
    }
  }

  /** A rollback would wait for an unfinished COPY. The server rolls back when the socket closes. */
  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
