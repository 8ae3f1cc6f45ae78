package dev.sluice.warehouse.local;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import dev.sluice.warehouse.duckdb.DuckTypes;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.Metrics;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.Table;
import org.apache.iceberg.expressions.Expression;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.expressions.InclusiveMetricsEvaluator;
import org.apache.iceberg.expressions.ManifestEvaluator;
import org.apache.iceberg.types.Conversions;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.util.DateTimeUtil;
import org.apache.iceberg.util.SnapshotUtil;

/** An Iceberg table as it was when it was loaded: its files, its columns and its history. */
record IcebergTable(Table table, LocalFileIo io, Manifests manifests) {
  /** Each commit records the time that it wrote to, even if it added and removed nothing. */
  static final String WROTE_FROM = "sluice.from";

  static final String WROTE_TO = "sluice.to";

  private static final DuckDialect SQL = DuckDialect.INSTANCE;

  /** A row group is built in memory. A small one stays in the cache, and adds 5% to the file. */
  private static final int ROW_GROUP = 32_768;

  /** More windows than this make a filter that Iceberg evaluates too deeply. */
  private static final int MOST_WINDOWS = 200;

  long version() {
    Snapshot current = table.currentSnapshot();
    return current == null ? Warehouse.NO_VERSION : current.snapshotId();
  }

  boolean changedSince(long version, Window window) {
    return changedSince(SnapshotUtil.currentAncestors(table), version, window);
  }

  /** Where the history no longer reaches back to {@code version}, the answer is yes. */
  static boolean changedSince(Iterable<Snapshot> newestFirst, long version, Window window) {
    Long parent = null;
    for (Snapshot snapshot : newestFirst) {
      if (snapshot.snapshotId() == version) {
        return false;
      }
      if (!DataOperations.REPLACE.equals(snapshot.operation())
          && written(snapshot).overlaps(window)) { // Compaction changes no row.
        return true;
      }
      parent = snapshot.parentId();
    }
    return version != (parent == null ? Warehouse.NO_VERSION : parent);
  }

  private static Window written(Snapshot snapshot) {
    String from = snapshot.summary().get(WROTE_FROM);
    String to = snapshot.summary().get(WROTE_TO);
    return from == null || to == null
        ? Window.ALWAYS
        : new Window(Instant.parse(from), Instant.parse(to));
  }

  List<Column> columns() {
    return LocalTypes.columns(table.schema());
  }

  Optional<String> timeColumn() {
    return timeField().map(Types.NestedField::name);
  }

  private Optional<Types.NestedField> timeField() {
    return table.spec().fields().stream()
        .findFirst()
        .map(partition -> table.schema().findField(partition.sourceId()));
  }

  List<DataFile> files(Window window) {
    return files(List.of(window));
  }

  /** Returns the files that may hold rows in any of the windows, oldest day first. */
  List<DataFile> files(List<Window> windows) {
    Snapshot current = table.currentSnapshot();
    if (current == null) {
      return List.of();
    }
    Expression wanted =
        filter(windows.size() > MOST_WINDOWS ? List.of(Window.span(windows)) : windows);
    ManifestEvaluator byDay = ManifestEvaluator.forRowFilter(wanted, table.spec(), true);
    InclusiveMetricsEvaluator byTime = new InclusiveMetricsEvaluator(table.schema(), wanted);
    List<DataFile> files = new ArrayList<>();
    current.dataManifests(io).stream()
        .filter(byDay::eval)
        .flatMap(manifest -> manifests.files(table, manifest).stream())
        .filter(byTime::eval)
        .forEach(files::add);
    files.sort(
        Comparator.comparing((DataFile file) -> span(file).from())
            .thenComparing(DataFile::location));
    return files;
  }

  private Expression filter(List<Window> windows) {
    if (timeField().isEmpty() || windows.contains(Window.ALWAYS)) {
      return Expressions.alwaysTrue();
    }
    Types.NestedField time = timeField().orElseThrow();
    return windows.stream()
        .<Expression>map(
            window ->
                Expressions.and(
                    Expressions.greaterThanOrEqual(time.name(), value(time, window.from())),
                    Expressions.lessThanOrEqual(
                        time.name(), value(time, window.to().minusNanos(1000)))))
        .reduce(Expressions.alwaysFalse(), Expressions::or);
  }

  /** Returns the time from a file's first row to just after its last. */
  Window span(DataFile file) {
    return timeField()
        .map(
            time ->
                new Window(
                    instant(time, requireNonNull(file.lowerBounds().get(time.fieldId()))),
                    instant(time, requireNonNull(file.upperBounds().get(time.fieldId())))
                        .plusNanos(1000)))
        .orElse(Window.ALWAYS);
  }

  Path path(DataFile file) {
    return io.path(file.location());
  }

  /** Returns a select over Parquet files that finds columns by id, as Iceberg does. */
  String select(List<Path> files) {
    return select(files, "");
  }

  /** {@code options} are further arguments of {@code read_parquet}, each after a comma. */
  String select(List<Path> files, String options) {
    if (files.isEmpty()) {
      return DuckSession.noRows(columns());
    }
    String paths = files.stream().map(SQL::file).collect(joining(", "));
    if (table.schemas().size() == 1) { // All files have the same columns, and this binds faster.
      return "select * from read_parquet(["
          + paths
          + "], hive_partitioning = false"
          + options
          + ")";
    }
    String schema =
        table.schema().columns().stream()
            .map(
                field ->
                    "%d: {name: %s, type: %s, default_value: null}"
                        .formatted(
                            field.fieldId(),
                            SQL.text(field.name()),
                            SQL.text(DuckTypes.toDuck(LocalTypes.fromIceberg(field)))))
            .collect(joining(", "));
    return "select * from read_parquet([%s], hive_partitioning = false, schema = map {%s}%s)"
        .formatted(paths, schema, options);
  }

  /** Writes a select's rows as a Parquet file with this table's types and column ids. */
  long write(DuckSession session, String select, Path file) {
    return write(session, table.schema(), select, file);
  }

  static long write(DuckSession session, Schema schema, String select, Path file) {
    String ids = "field_ids {" + fieldIds(schema.columns()) + "}";
    // A table has no order, and keeping one would copy every row once more.
    return session.writeParquet(
        DuckSession.cast(LocalTypes.columns(schema), select),
        file,
        ids,
        "row_group_size " + ROW_GROUP,
        "row_group_size_bytes '32MB'",
        "preserve_order false");
  }

  private static String fieldIds(List<Types.NestedField> fields) {
    return fields.stream()
        .map(
            field ->
                SQL.text(field.name())
                    + ": "
                    + (field.type().isNestedType()
                        ? "{__duckdb_field_id: %d, %s}"
                            .formatted(
                                field.fieldId(), fieldIds(field.type().asNestedType().fields()))
                        : field.fieldId()))
        .collect(joining(", "));
  }

  /** Gives the table a copy of a file whose rows lie in one day. No commit refers to it yet. */
  DataFile adopt(Path file, long rows, Instant first, Instant last) throws IOException {
    String day = timeField().isPresent() ? Times.day(first) + "-" : "";
    String location = table.location() + "/data/" + day + Hashes.randomId() + ".parquet";
    // A file that nothing refers to is safe from maintenance only while it is young.
    Disk.linkOrCopy(
        Files.setLastModifiedTime(file, FileTime.from(Instant.now())), io.path(location));
    PartitionSpec spec = table.spec();
    DataFiles.Builder builder =
        DataFiles.builder(spec)
            .withPath(location)
            .withFormat(FileFormat.PARQUET)
            .withFileSizeInBytes(Files.size(file))
            .withRecordCount(rows);
    timeField()
        .ifPresent(
            time -> {
              int id = time.fieldId();
              builder.withPartitionValues(List.of(day.substring(0, 10)));
              builder.withMetrics(
                  new Metrics(
                      rows,
                      null,
                      Map.of(id, rows),
                      Map.of(id, 0L),
                      null,
                      Map.of(id, Conversions.toByteBuffer(time.type(), value(time, first))),
                      Map.of(id, Conversions.toByteBuffer(time.type(), value(time, last)))));
            });
    return builder.build();
  }

  private static Object value(Types.NestedField field, Instant time) {
    if (field.type().equals(Types.DateType.get())) {
      return DateTimeUtil.daysFromDate(LocalDate.ofInstant(time, ZoneOffset.UTC));
    }
    return time.getEpochSecond() * 1_000_000 + time.getNano() / 1000;
  }

  private static Instant instant(Types.NestedField field, ByteBuffer bound) {
    Number value = Conversions.fromByteBuffer(field.type(), bound);
    ChronoUnit unit =
        field.type().equals(Types.DateType.get()) ? ChronoUnit.DAYS : ChronoUnit.MICROS;
    return Instant.EPOCH.plus(value.longValue(), unit);
  }
}
