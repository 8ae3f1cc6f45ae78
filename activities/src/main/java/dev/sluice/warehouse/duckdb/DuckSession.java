package dev.sluice.warehouse.duckdb;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import java.math.BigInteger;
import java.nio.file.Path;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.duckdb.DuckDBStruct;
import org.jspecify.annotations.Nullable;

/** A connection with a catalog of its own, in which one task's inputs are views. */
public final class DuckSession implements AutoCloseable {
  private static final DuckDialect SQL = DuckDialect.INSTANCE;
  private static final Pattern MAY_PASS =
      Pattern.compile("^(IO|Out of Memory|Transaction\\w*) Error");
  private static final int DEFAULT_LINE_BYTES = 1 << 20;

  private final Connection connection;
  private final RunningStatements running;
  private final String catalog = "sluice_" + Hashes.randomId().substring(0, 12);

  DuckSession(Connection connection, RunningStatements running) {
    this.connection = connection;
    this.running = running;
    execute("attach ':memory:' as " + catalog + "; use " + catalog);
  }

  public void execute(String sql) {
    read(sql, row -> {});
  }

  public List<Row> read(String sql) {
    List<Row> rows = new ArrayList<>();
    read(sql, rows::add);
    return rows;
  }

  public void read(String sql, RowSink sink) {
    Threads.checkInterrupt();
    try (Statement statement = connection.createStatement()) {
      running.add(statement);
      try {
        if (statement.execute(sql)) {
          drain(statement.getResultSet(), sink);
        }
      } finally {
        running.remove(statement);
      }
    } catch (SQLException e) {
      Threads.checkInterrupt();
      if (Words.reason(e).contains("Invalid result set")) {
        // The driver drops an error in the first rows of a streamed result. This brings it back.
        execute("create temporary table failing as " + sql);
      }
      throw translate(e);
    }
  }

  /** Makes {@code select} readable under the name that the dialect gives {@code input}. */
  public void define(Input input, String select) {
    if (input instanceof Input.Published table) {
      execute("create schema if not exists " + SQL.quote(table.name().layer()));
    }
    execute("create or replace view " + SQL.relation(input) + " as " + select);
  }

  public void define(Input.Records records) {
    if (records.isEmpty()) {
      define(records, noRows(records.columns()));
      return;
    }
    if (records.isParquet()) {
      define(records, ParquetFiles.select(this, records));
      return;
    }
    int lineBytes = Math.max(DEFAULT_LINE_BYTES, records.longestLine());
    String columns =
        records.columns().stream()
            .map(column -> SQL.text(column.name()) + ": " + SQL.text(DuckTypes.toDuck(column)))
            .collect(joining(", "));
    define(
        records,
        """
        select * from read_csv(%s, columns = {%s}, delim = '\t', quote = '"', escape = '"',
          new_line = '\\n', header = false, auto_detect = false, allow_quoted_nulls = false,
          hive_partitioning = false, max_line_size = %d, buffer_size = %d)
        """
            .formatted(SQL.file(records.file()), columns, lineBytes, 4L * lineBytes));
  }

  /**
   * Returns the columns that a select gives, and refuses any that a table could not hold. DuckDB
   * gives each sum and product digits of its own. A table takes them only if an input has them, or
   * a cast asks for more places than usual.
   */
  public List<Column> describe(String select) {
    return describe(select, digits -> isCastTo(select, digits) || anInputHas(digits));
  }

  /** The same for rows that have their table's types already. */
  public List<Column> describeExactly(String select) {
    return describe(select, digits -> true);
  }

  /**
   * Returns the columns of another tool's table, under its own names. What no table could hold
   * counts as a struct, and so becomes JSON.
   */
  public List<Column> describeForeign(String select) {
    return read("describe " + select).stream()
        .map(
            row ->
                row.text(1).matches("UBIGINT|U?HUGEINT")
                    ? Column.numeric(row.text(0), new Column.Digits(38, 0))
                    : DuckTypes.fromDuck(row.text(0), row.text(1), digits -> true)
                        .orElse(new Column(row.text(0), Column.Type.STRUCT)))
        .toList();
  }

  private static boolean isCastTo(String select, Column.Digits digits) {
    return digits.scale() > Column.Digits.USUAL.scale()
        && Pattern.compile(
                "(?i)(decimal|numeric)\\s*\\(\\s*%d\\s*,\\s*%d\\s*\\)"
                    .formatted(digits.precision(), digits.scale()))
            .matcher(select)
            .find();
  }

  private boolean anInputHas(Column.Digits digits) {
    return !read("select 1 from duckdb_columns() where database_name = current_database() and contains(data_type, %s) limit 1"
            .formatted(SQL.text(DuckTypes.decimal(digits))))
        .isEmpty();
  }

  private List<Column> describe(String select, Predicate<Column.Digits> isStated) {
    List<Column> columns = new ArrayList<>();
    Set<String> names = new HashSet<>();
    Map<Column.Digits, Boolean> stated = new HashMap<>();
    for (Row row : read("describe " + select)) {
      String name = row.text(0);
      if (!Values.isName(name)) {
        throw SluiceException.invalid(
            "'"
                + name
                + "' cannot be the name of a column. Give it one of a-z, 0-9 and _ with 'as'.");
      }
      if (!names.add(name)) {
        throw SluiceException.invalid("Two columns are named '" + name + "'. Rename one.");
      }
      columns.add(
          DuckTypes.fromDuck(
                  name, row.text(1), digits -> stated.computeIfAbsent(digits, isStated::test))
              .orElseThrow(() -> Column.unsupported(name, row.text(1))));
    }
    return columns;
  }

  /** Writes a select's rows as Parquet, and returns how many there were. */
  public long writeParquet(String select, Path file, String... options) {
    String all =
        Stream.concat(
                Stream.of(
                    "format parquet, compression zstd, compression_level 1, write_bloom_filter"
                        + " false"),
                Stream.of(options))
            .collect(joining(", "));
    String target = SQL.text(file.toString());
    return read("copy (%s\n) to %s (%s, return_files)".formatted(select, target, all))
        .get(0)
        .count(0);
  }

  /** Returns a select that gives the columns in exactly their types. */
  public static String cast(List<Column> columns, String select) {
    return columns.stream()
        .map(c -> "cast(%1$s as %2$s) as %1$s".formatted(SQL.quote(c.name()), DuckTypes.toDuck(c)))
        .collect(joining(", ", "select ", " from (\n" + select + "\n)"));
  }

  public static String noRows(List<Column> columns) {
    return columns.stream()
        .map(c -> "cast(null as %s) as %s".formatted(DuckTypes.toDuck(c), SQL.quote(c.name())))
        .collect(joining(", ", "select ", " where false"));
  }

  private static void drain(ResultSet results, RowSink sink) throws SQLException {
    List<String> names = new ArrayList<>();
    for (int i = 1; i <= results.getMetaData().getColumnCount(); i++) {
      names.add(results.getMetaData().getColumnLabel(i));
    }
    sink.columns(names);
    while (results.next()) {
      @Nullable Object[] values = new Object[names.size()];
      for (int i = 0; i < values.length; i++) {
        Object value = results.getObject(i + 1);
        // A Timestamp is shifted by the JVM's time zone, and one in a daylight-saving gap is lost.
        values[i] =
            plain(
                value instanceof Timestamp ? results.getObject(i + 1, LocalDateTime.class) : value);
      }
      sink.accept(Row.of(values));
    }
  }

  private static @Nullable Object plain(@Nullable Object value) throws SQLException {
    if (value instanceof OffsetDateTime time) {
      return time.toInstant();
    }
    if (value instanceof LocalDateTime time) {
      return time.toInstant(ZoneOffset.UTC);
    }
    if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      return ((Number) value).longValue();
    }
    if (value instanceof BigInteger big && big.bitLength() < Long.SIZE) {
      return big.longValue();
    }
    if (value instanceof Array array) {
      List<@Nullable Object> items = new ArrayList<>();
      for (Object item : (Object[]) array.getArray()) {
        items.add(plain(item));
      }
      return items;
    }
    if (value instanceof DuckDBStruct || value instanceof Map) {
      Map<?, ?> fields = value instanceof DuckDBStruct struct ? struct.getMap() : (Map<?, ?>) value;
      Map<String, @Nullable Object> plain = new LinkedHashMap<>();
      for (Map.Entry<?, ?> field : fields.entrySet()) {
        plain.put(String.valueOf(field.getKey()), plain(field.getValue()));
      }
      return plain;
    }
    if (value instanceof LocalTime time) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
    }
    if (value instanceof Blob blob) {
      return HexFormat.of().formatHex(blob.getBytes(1, (int) blob.length()));
    }
    boolean simple =
        value == null
            || value instanceof Number
            || value instanceof Boolean
            || value instanceof LocalDate;
    return simple ? value : String.valueOf(value);
  }

  static SluiceException translate(SQLException error) {
    String message =
        Words.reason(error)
            .replaceFirst("(?s)^.*closed pending query result\\s+Error: ", "")
            .replaceAll("sluice_\\p{XDigit}{12}\\.", "")
            .strip();
    if (message.startsWith("Out of Memory")) {
      message =
          message.lines().findFirst().orElse("")
              + ". Raise the memory_limit setting, or run fewer windows at once.";
    }
    return (MAY_PASS.matcher(message).find()
            ? SluiceException.retryable(message)
            : SluiceException.permanent(message))
        .causedBy(error);
  }

  @Override
  public void close() {
    try (connection;
        Statement statement = connection.createStatement()) {
      statement.execute("use memory; detach " + catalog);
    } catch (SQLException e) {
      throw translate(e);
    }
  }
}
