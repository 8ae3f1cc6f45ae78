package dev.sluice.warehouse.duckdb;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.ParquetReader;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads a source's Parquet files, and makes those for a warehouse that is elsewhere. */
public record ParquetFiles(DuckDb duckDb) implements ParquetReader {
  /** It passes over the names of fields. */
  private static final Pattern LONG_DECIMAL =
      Pattern.compile("(\"[^\"]*\")|DECIMAL\\((?:1[6-9]|[23]\\d),\\d+\\)");

  // Of the years 1 to 9999.
  private static final long FIRST_MICROSECOND = -62_135_596_800_000_000L;
  private static final long LAST_MICROSECOND = 253_402_300_799_999_999L;

  private record Field(Column column, String duckType, String expression) {}

  /**
   * How a column is read with no look at its rows, and the condition that all its values must meet
   * for that.
   */
  private record Reading(String expression, String condition) {}

  @Override
  public List<Column> columns(Path file) {
    try (DuckSession session = duckDb.session()) {
      return fields(session, file).stream().map(Field::column).toList();
    }
  }

  @Override
  public void read(Path file, RowSink sink) {
    try (DuckSession session = duckDb.session()) {
      session.read(
          fields(session, file).stream()
              .map(Field::expression)
              .collect(joining(", ", "select ", from(file))),
          sink);
    }
  }

  private static List<Field> fields(DuckSession session, Path file) {
    try {
      Map<String, Column> overlong = new HashMap<>();
      session.read(
          "select name, precision, scale from parquet_schema("
              + DuckDialect.INSTANCE.file(file)
              + ") where precision > 38",
          row ->
              overlong.put(
                  row.text(0),
                  Column.numeric(
                      row.text(0), new Column.Digits((int) row.count(1), (int) row.count(2)))));
      return session.read("describe select *" + from(file)).stream()
          .map(row -> field(row.text(0), row.text(1)))
          .map(
              field ->
                  field.duckType().equals("DOUBLE")
                      ? new Field(
                          overlong.getOrDefault(field.column().name(), field.column()),
                          field.duckType(),
                          field.expression())
                      : field)
          .toList();
    } catch (SluiceException e) {
      throw e.getMessage().matches("(?s).*(magic bytes|too small).*")
          ? SluiceException.permanent("it is not a Parquet file, or is cut short.").causedBy(e)
          : e;
    }
  }

  private static Field field(String name, String type) {
    String quoted = DuckDialect.INSTANCE.quote(name);
    // As a number of JSON, a long decimal would be rounded to a float.
    String exact =
        LONG_DECIMAL.matcher(type).replaceAll(found -> found.group(1) == null ? "VARCHAR" : "$1");
    String asText =
        "to_json("
            + (exact.equals(type) ? quoted : "cast(" + quoted + " as " + exact + ")")
            + ") ->> '$'";
    Column column =
        DuckTypes.fromDuck(name, type, digits -> !Column.Digits.USUAL.holds(digits))
            .filter(found -> !found.list() && found.type() != Column.Type.STRUCT)
            .orElse(null);
    if (column == null) {
      return new Field(new Column(name, Column.Type.STRING), type, asText);
    }
    return switch (type) {
      // Widened, 0.1 would become 0.10000000149.
      case "FLOAT" -> new Field(column, type, "cast(nullif(" + quoted + ", 'nan') as varchar)");
      case "UBIGINT" -> new Field(new Column(name, Column.Type.NUMERIC), type, quoted);
      case "TIME", "BLOB" -> new Field(column, type, asText);
      default -> new Field(column, type, quoted);
    };
  }

  @Override
  public OptionalLong asRecords(Input.Records records) {
    try (DuckSession session = duckDb.session()) {
      Optional<List<Reading>> readings = readings(session, records);
      if (readings.isEmpty()) {
        return OptionalLong.empty();
      }
      String all =
          readings.get().stream()
              .map(Reading::condition)
              .filter(term -> !term.isEmpty())
              .map(term -> ", bool_and(" + term + ")")
              .collect(joining());
      Row found = session.read("select count(*)" + all + from(records.file())).get(0);
      return found.values().contains(false)
          ? OptionalLong.empty()
          : OptionalLong.of(found.count(0));
    }
  }

  /** Returns the select of a file that {@link #asRecords} has found fit. */
  static String select(DuckSession session, Input.Records records) {
    List<String> expressions =
        new ArrayList<>(
            readings(session, records).orElseThrow().stream().map(Reading::expression).toList());
    expressions.add("file_row_number + 1");
    return IntStream.range(0, expressions.size())
        .mapToObj(
            i ->
                "cast(%s as %s) as %s"
                    .formatted(
                        expressions.get(i),
                        DuckTypes.toDuck(records.columns().get(i)),
                        DuckDialect.INSTANCE.quote(records.columns().get(i).name())))
        .collect(joining(", ", "select ", from(records.file()) + " file"));
  }

  private static Optional<List<Reading>> readings(DuckSession session, Input.Records records) {
    Map<String, Field> fields = new HashMap<>();
    fields(session, records.file()).forEach(field -> fields.put(field.column().name(), field));
    List<Reading> readings = new ArrayList<>();
    for (int i = 0; i < records.headings().size(); i++) {
      Field field = fields.get(records.headings().get(i));
      (field == null
              ? Optional.of(new Reading("null", ""))
              : reading(field, records.columns().get(i)))
          .ifPresent(readings::add);
    }
    return Optional.of(readings)
        .filter(
            all ->
                all.size() == records.headings().size()
                    && fields.keySet().stream().noneMatch("file_row_number"::equalsIgnoreCase));
  }

  private static Optional<Reading> reading(Field field, Column wanted) {
    String name = DuckDialect.INSTANCE.quote(field.column().name());
    Column.Type has = field.column().type();
    if (has == Column.Type.INTEGER && wanted.type() == Column.Type.FLOAT) {
      return Optional.of(new Reading(name, ""));
    }
    if (has != wanted.type()) {
      return Optional.empty();
    }
    String micros = "epoch_us(" + name + ")";
    return Optional.ofNullable(
        switch (has) {
          case STRING -> new Reading("nullif(cast(" + field.expression() + " as varchar), '')", "");
          case INTEGER, BOOLEAN, TIME -> new Reading(name, "");
          case BYTES -> new Reading("nullif(" + name + ", ''::blob)", "");
          // Adding zero turns -0 into 0.
          case FLOAT ->
              new Reading("nullif(cast(" + field.expression() + " as double), 'nan') + 0", "");
          case NUMERIC ->
              wanted.digitsOrUsual().holds(field.column().digitsOrUsual())
                  ? new Reading(name, "")
                  : null;
          case DATE -> new Reading(name, name + " between date '0001-01-01' and date '9999-12-31'");
          case TIMESTAMP ->
              new Reading(
                  "make_timestamptz(" + micros + ")",
                  "isfinite(%s) and %s between %d and %d"
                      .formatted(
                          name,
                          micros,
                          // Before 1970, DuckDB and Java drop nanoseconds in different directions.
                          field.duckType().equals("TIMESTAMP_NS") ? 0 : FIRST_MICROSECOND,
                          LAST_MICROSECOND));
          case JSON, STRUCT -> null;
        });
  }

  private static String from(Path file) {
    return " from read_parquet(" + DuckDialect.INSTANCE.file(file) + ", hive_partitioning = false)";
  }

  public void fromRecords(Input.Records records, Path target) {
    try (DuckSession session = duckDb.session()) {
      session.define(records);
      session.writeParquet("select * from " + DuckDialect.INSTANCE.relation(records), target);
    }
  }

  /** {@code file} has one JSON object a line. */
  public void fromJsonLines(Path file, List<Column> columns, Path target) {
    DuckDialect sql = DuckDialect.INSTANCE;
    String types =
        columns.stream()
            .map(column -> sql.text(column.name()) + ": " + sql.text(DuckTypes.toDuck(column)))
            .collect(joining(", "));
    try (DuckSession session = duckDb.session()) {
      session.writeParquet(
          "select * from read_json(%s, format = 'newline_delimited', columns = {%s})"
              .formatted(sql.file(file), types),
          target);
    }
  }
}
