package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Properties;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * MySQL and MariaDB. Times travel as text, so that the driver applies no zone and hides no zero
 * date.
 */
final class MySql extends Database {
  private static final int LOCK_WAIT_TIMEOUT = 1205;

  private final long seconds;

  private MySql(Connection connection, Duration silence) throws SQLException {
    super(connection);
    this.seconds = Math.max(1, silence.toSeconds());
  }

  static Database open(Address address, Properties properties, Duration silence)
      throws SQLException {
    properties.setProperty("tcpKeepAlive", "true");
    properties.setProperty(
        "socketTimeout", Long.toString(Math.min(Integer.MAX_VALUE, silence.toMillis())));
    properties.setProperty("tinyInt1isBit", "false");
    properties.setProperty("yearIsDateType", "false");
    properties.setProperty("allowLocalInfile", "false");
    return new MySql(
        requireNonNull(new org.mariadb.jdbc.Driver().connect(address.url(), properties)), silence);
  }

  /**
   * Translates MySQL's ways to ask for TLS. The driver would pass over one that it does not know.
   */
  static String option(String written) {
    Matcher mode = Pattern.compile("(?i)ssl[-_]?mode=(.*)").matcher(written);
    if (!mode.matches()) {
      return written;
    }
    return "sslMode="
        + switch (mode.group(1).toLowerCase(Locale.ROOT)) {
          case "disabled" -> "disable";
          case "required", "require", "preferred" -> "trust";
          case "verify_ca" -> "verify-ca";
          case "verify_identity" -> "verify-full";
          default -> mode.group(1);
        };
  }

  /** The driver reports a server that has no TLS as a lost connection. */
  static boolean mayPass(SQLException error) {
    return error.getErrorCode() == LOCK_WAIT_TIMEOUT
        || (isPassing(error) && !String.valueOf(error.getMessage()).contains("ssl not enabled"));
  }

  /**
   * A query has its variables as standard literals, in which a backslash is a letter like any
   * other.
   */
  @Override
  void beginReading() throws SQLException {
    execute(
        "set sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'NO_BACKSLASH_ESCAPES')",
        "set time_zone = '+00:00', net_write_timeout = " + seconds,
        "set session transaction isolation level repeatable read, read only",
        "start transaction with consistent snapshot");
  }

  @Override
  List<TableName> tables() throws SQLException {
    return list(
        Sql.of(
            "select table_name from information_schema.tables where table_schema = database()"
                + " and table_type in ('BASE TABLE', 'SYSTEM VERSIONED') order by 1"),
        row -> new TableName(List.of(row.getString(1))));
  }

  @Override
  List<String> key(TableName table) throws SQLException {
    return list(
        Sql.of("show keys from " + quoted(table) + " where key_name = 'PRIMARY'"),
        row -> row.getString("Column_name"));
  }

  @Override
  Field field(ResultSetMetaData columns, int i) throws SQLException {
    String name = columns.getColumnLabel(i);
    String sql = quoted(name);
    String text = "cast(" + sql + " as char)";
    return switch (columns.getColumnTypeName(i).toUpperCase(Locale.ROOT)) {
      case "DATE" -> Field.of(name, Column.Type.DATE, text);
      case "TIME" -> Field.of(name, Column.Type.TIME, text);
      case "TIMESTAMP" -> Field.of(name, Column.Type.TIMESTAMP, text);
      case "DATETIME" -> new Field(Column.of(name, Column.Type.TIMESTAMP), text, Field.Form.LOCAL);
      case "YEAR" -> Field.of(name, Column.Type.INTEGER, sql + " + 0");
      case "JSON" -> Field.of(name, Column.Type.JSON, sql);
      // The server would send only six digits.
      case "FLOAT", "FLOAT UNSIGNED" ->
          new Field(Column.of(name, Column.Type.FLOAT), sql + " + 0e0", Field.Form.SINGLE);
      case "BIT" ->
          new Field(
              columns.getPrecision(i) == Long.SIZE
                  ? Column.numeric(name, 20, 0)
                  : Column.of(
                      name,
                      columns.getPrecision(i) == 1 ? Column.Type.BOOLEAN : Column.Type.INTEGER),
              "cast(" + sql + " as unsigned)",
              Field.Form.PLAIN);
      default -> super.field(columns, i);
    };
  }

  @Override
  String timeless(Field time) {
    return "%1$s is null or %1$s < '0001-01-01'".formatted(quoted(time.name()));
  }

  @Override
  Sql within(Window window) {
    Sql condition = super.within(window);
    return Sql.of(condition.text(), condition.values().stream().map(Times::text).toArray());
  }

  /** The server sends all rows without being asked again, so a small number costs nothing. */
  @Override
  int fetchSize() {
    return 16;
  }

  @Override
  @Nullable Object value(ResultSet row, int i, Field field, Times times)
      throws SQLException, Unfit {
    if (!field.isTime() && field.column().type() != Column.Type.TIME) {
      return super.value(row, i, field, times);
    }
    String text = row.getString(i);
    if (text == null) {
      return null;
    }
    return switch (field.column().type()) {
      case DATE -> Times.parseDate(text);
      case TIME -> Times.parseTime(text);
      default -> (field.form() == Field.Form.LOCAL ? times : Times.UTC).parse(text);
    };
  }

  /**
   * The lock belongs to the connection, so it outlasts the commit that a change of the table makes.
   */
  @Override
  boolean beginWriting(TableName table) throws SQLException {
    execute(
        "set time_zone = '+00:00', sql_mode ="
            + " 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO'");
    if (!list(Sql.of("select get_lock(?, ?)", workName(table), seconds), row -> row.getBoolean(1))
        .get(0)) {
      throw Failure.retryable("Another export is still writing to " + table + ".");
    }
    connection.setAutoCommit(false);
    List<Boolean> hasTransactions =
        list(
            Sql.of(
                "select coalesce(e.transactions, 'YES') = 'YES' from information_schema.tables t"
                    + " left join information_schema.engines e on e.engine = t.engine where"
                    + " table_schema = coalesce(nullif(?, ''), database()) and table_name = ?",
                Objects.toString(table.schema(), ""),
                table.name()),
            row -> row.getBoolean(1));
    if (hasTransactions.contains(false)) {
      throw Failure.permanent(
          "The engine of "
              + table
              + " has no transactions, so a reader could see half of an export. Change it to"
              + " InnoDB.");
    }
    return !hasTransactions.isEmpty();
  }

  private static String workName(TableName table) {
    return "_sluice_"
        + UUID.nameUUIDFromBytes(table.name().getBytes(UTF_8)).toString().replace("-", "");
  }

  /**
   * Creating a table commits. So it is filled under another name, and appears with all its rows.
   */
  @Override
  void create(TableName table, List<Column> columns, Feed rows) throws Exception {
    TableName work = table.sibling(workName(table));
    execute(
        "drop table if exists " + quoted(work),
        creation(work, columns) + " engine = InnoDB character set utf8mb4 collate utf8mb4_bin");
    insert(work, columns, rows);
    commit();
    execute("rename table " + quoted(work) + " to " + quoted(table));
  }

  @Override
  String typeOf(Column column) {
    return switch (column.isList() ? Column.Type.JSON : column.type()) {
      case STRING -> "longtext";
      case INTEGER -> "bigint";
      case FLOAT -> "double";
      case NUMERIC -> "decimal(" + column.precision() + "," + column.scale() + ")";
      case BOOLEAN -> "boolean";
      case DATE -> "date";
      case TIMESTAMP -> "datetime(6)";
      case TIME -> "time(6)";
      case BYTES -> "longblob";
      case JSON -> "json";
    };
  }

  @Override
  void bind(PreparedStatement statement, int i, Column column, @Nullable Object value)
      throws SQLException {
    if (value instanceof Double number && !Double.isFinite(number)) {
      throw Failure.permanent(
          "'"
              + column.name()
              + "' is "
              + number
              + " in a row, which MySQL cannot hold. Make it NULL in the model.");
    }
    statement.setObject(
        i,
        value instanceof Instant || value instanceof LocalDate || value instanceof LocalTime
            ? Times.text(value)
            : value);
  }

  /**
   * A rollback would first read all rows that are left. The server rolls back when the socket
   * closes.
   */
  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
