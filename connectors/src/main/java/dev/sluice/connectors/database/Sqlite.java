package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import dev.sluice.api.Interval;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteOpenMode;

/** SQLite. A column's type is the declared one, and each value is checked against it. */
final class Sqlite extends Database {
  private static final int BUSY = 5;
  private static final int LOCKED = 6;
  private static final int BUSY_MILLIS = 30_000;

  /** A smaller integer is more likely a date such as 20250115, and a larger one milliseconds. */
  private static final long FIRST_SECOND = 100_000_000;

  private static final long LAST_SECOND = 99_999_999_999L;

  /** A float keeps any decimal of this many digits. */
  private static final int EXACT_DIGITS = 15;

  /** No offset moves a time by this much from the date that is written. */
  private static final Duration MARGIN = Duration.ofDays(1);

  private static final Pattern DIGITS =
      Pattern.compile("\\(\\s*(\\d{1,4})\\s*(?:,\\s*(\\d{1,4})\\s*)?\\)");

  private Sqlite(Connection connection) throws SQLException {
    super(connection);
  }

  static Database open(Path file, boolean forWriting) throws SQLException {
    if (forWriting ? !Files.isDirectory(file.resolveSibling("")) : !Files.isRegularFile(file)) {
      throw Failure.permanent(
          "There is no "
              + (forWriting ? "folder for the" : "such")
              + " SQLite file: "
              + file
              + ". Correct the URL. A relative path in it starts from the project's folder.");
    }
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(!forWriting);
    config.setOpenMode(SQLiteOpenMode.OPEN_URI);
    config.setBusyTimeout(BUSY_MILLIS);
    config.setGetGeneratedKeys(false);
    return new Sqlite(config.createConnection("jdbc:sqlite:" + file.toUri()));
  }

  static boolean mayPass(SQLException error) {
    return error.getErrorCode() == BUSY || error.getErrorCode() == LOCKED;
  }

  @Override
  void beginReading() throws SQLException {
    execute("begin");
  }

  @Override
  List<TableName> tables() throws SQLException {
    return list(
        Sql.of(
            "select name from pragma_table_list where schema = 'main' and type = 'table' and name"
                + " not glob 'sqlite_*' order by 1"),
        row -> new TableName(List.of(row.getString(1))));
  }

  @Override
  List<String> key(TableName table) throws SQLException {
    return list(
        Sql.of("select name from pragma_table_info(?) where pk > 0 order by pk", table.name()),
        row -> row.getString(1));
  }

  @Override
  List<Field> fields(TableName table) throws SQLException {
    // This fails if there is no such table, which the pragma does not.
    execute("select 1 from " + quoted(table) + " limit 0");
    return declared(table.name());
  }

  /** The driver would type an expression by its first value, which differs from read to read. */
  @Override
  List<Field> fields(String relation) throws SQLException {
    execute("create temp view _sluice_query as select * from " + relation);
    return declared("_sluice_query");
  }

  private List<Field> declared(String table) throws SQLException {
    return list(
        Sql.of(
            "select name, upper(type) from pragma_table_xinfo(?) where hidden != 1 order by cid",
            table),
        row ->
            new Field(
                column(row.getString(1), row.getString(2)),
                quoted(row.getString(1)),
                Field.Form.LOCAL));
  }

  private static Column column(String name, String declared) {
    if (declared.matches("(NUM|DEC).*")) {
      Matcher digits = DIGITS.matcher(declared);
      return digits.find()
          ? Field.numeric(
              name,
              Integer.parseInt(digits.group(1)),
              Integer.parseInt(Objects.toString(digits.group(2), "0")))
          : Column.of(name, Column.Type.NUMERIC);
    }
    return Column.of(
        name,
        switch (declared.replaceAll("\\s*\\(.*| WITH.*", "")) {
          case "BOOL", "BOOLEAN" -> Column.Type.BOOLEAN;
          case "DATE" -> Column.Type.DATE;
          case "TIME" -> Column.Type.TIME;
          case "DATETIME", "TIMESTAMP", "TIMESTAMPTZ" -> Column.Type.TIMESTAMP;
          case "JSON" -> Column.Type.JSON;
          case "BLOB" -> Column.Type.BYTES;
          case "REAL", "FLOAT", "DOUBLE", "DOUBLE PRECISION" -> Column.Type.FLOAT;
          default ->
              declared.matches(".*INT(EGER|\\d)?\\b.*") ? Column.Type.INTEGER : Column.Type.STRING;
        });
  }

  @Override
  Optional<Field> asTime(Field field) {
    return switch (field.column().type()) {
      case STRING, INTEGER ->
          Optional.of(
              new Field(
                  Column.of(field.name(), Column.Type.TIMESTAMP),
                  field.expression(),
                  Field.Form.LOCAL));
      default -> super.asTime(field);
    };
  }

  @Override
  String timeless(Field time) {
    return ("case typeof(%1$s) when 'integer' then %1$s not between %2$s and %3$s when 'text' then"
            + " %1$s not glob '[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*' or %1$s <"
            + " '0001-01-01' else 1 end")
        .formatted(quoted(time.name()), FIRST_SECOND, LAST_SECOND);
  }

  /** Times in different spellings do not sort, so this takes whole dates around the interval. */
  @Override
  Sql within(Window window) {
    Interval interval = window.interval();
    return Sql.of(
        "case typeof(%1$s) when 'integer' then %1$s between ? and ? else %1$s >= ? and %1$s < ? end"
            .formatted(quoted(window.field().name())),
        interval.from().getEpochSecond(),
        interval.to().getEpochSecond(),
        LocalDate.ofInstant(interval.from().minus(MARGIN), ZoneOffset.UTC).toString(),
        LocalDate.ofInstant(interval.to().plus(MARGIN), ZoneOffset.UTC).plusDays(1).toString());
  }

  @Override
  @Nullable Object value(ResultSet row, int i, Field field, Times times)
      throws SQLException, Unfit {
    Object stored = row.getObject(i);
    Column.Type type = field.column().type();
    if (stored == null || (stored instanceof byte[] && type == Column.Type.BYTES)) {
      return stored;
    }
    if (stored instanceof Double && type == Column.Type.FLOAT) {
      return stored;
    }
    if ((stored instanceof Integer || stored instanceof Long) && type == Column.Type.INTEGER) {
      return ((Number) stored).longValue();
    }
    String text = stored instanceof byte[] bytes ? decoded(bytes) : stored.toString();
    return switch (type) {
      case STRING, JSON -> text;
      case BYTES -> text.getBytes(UTF_8);
      case INTEGER -> throw new Unfit(text, "is no integer");
      case FLOAT -> decimal(text).doubleValue();
      case NUMERIC -> field.exact(decimal(text));
      case BOOLEAN -> flag(text);
      case DATE -> Times.parseDate(text);
      case TIME -> Times.parseTime(text);
      case TIMESTAMP ->
          stored instanceof Integer || stored instanceof Long
              ? moment(((Number) stored).longValue())
              : times.parse(text);
    };
  }

  private static String decoded(byte[] bytes) throws Unfit {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new Unfit("x'" + HexFormat.of().formatHex(bytes) + "'", "is a blob and no text");
    }
  }

  private static BigDecimal decimal(String text) throws Unfit {
    if (!text.matches("[+-]?\\d+(\\.\\d*)?([eE][+-]?\\d{1,3})?")) {
      throw new Unfit(text, "is no number");
    }
    return new BigDecimal(text);
  }

  private static boolean flag(String text) throws Unfit {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "1", "t", "true" -> true;
      case "0", "f", "false" -> false;
      default -> throw new Unfit(text, "is neither true nor false");
    };
  }

  private static Instant moment(long second) throws Unfit {
    if (second < FIRST_SECOND || second > LAST_SECOND) {
      throw new Unfit(Long.toString(second), "is no Unix time in seconds");
    }
    return Instant.ofEpochSecond(second);
  }

  @Override
  boolean beginWriting(TableName table) throws SQLException {
    execute("begin immediate");
    return !declared(table.name()).isEmpty();
  }

  /**
   * A long decimal gets no type, since a numeric column would round it and a text would not sort.
   */
  @Override
  String typeOf(Column column) {
    return switch (column.isList() ? Column.Type.JSON : column.type()) {
      case STRING, JSON -> "text";
      case INTEGER -> "integer";
      case FLOAT -> "real";
      case NUMERIC ->
          column.precision() > EXACT_DIGITS
              ? ""
              : "decimal(" + column.precision() + "," + column.scale() + ")";
      case BOOLEAN -> "boolean";
      case DATE -> "date";
      case TIMESTAMP -> "timestamp";
      case TIME -> "time";
      case BYTES -> "blob";
    };
  }

  @Override
  boolean rounds() {
    return false;
  }

  @Override
  void bind(PreparedStatement statement, int i, Column column, @Nullable Object value)
      throws SQLException {
    if (value instanceof Double number && number.isNaN()) {
      throw Failure.permanent(
          "'"
              + column.name()
              + "' is NaN in a row, which SQLite cannot hold. Make it NULL in the model.");
    }
    statement.setObject(
        i,
        value instanceof BigDecimal number
            ? stored(number.stripTrailingZeros())
            : value instanceof Instant || value instanceof LocalDate || value instanceof LocalTime
                ? Times.text(value)
                : value);
  }

  private static Object stored(BigDecimal number) {
    if (number.scale() <= 0 && number.toBigInteger().bitLength() < Long.SIZE) {
      return number.longValue();
    }
    return number.precision() <= EXACT_DIGITS
        ? (Object) number.doubleValue()
        : number.toPlainString();
  }

  @Override
  void commit() throws SQLException {
    execute("commit");
  }

  @Override
  void cancel() throws SQLException {
    if (!connection.isClosed()) {
      connection.unwrap(SQLiteConnection.class).getDatabase().interrupt();
    }
  }
}
