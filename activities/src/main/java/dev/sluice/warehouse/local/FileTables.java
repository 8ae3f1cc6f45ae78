package dev.sluice.warehouse.local;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Disk;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.OtherTables;
import dev.sluice.warehouse.RowSink;
import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.FileScanTask;
import org.apache.iceberg.StaticTableOperations;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.io.CloseableIterable;
import org.apache.iceberg.types.Types;

/** Tables of Parquet files on this machine that another tool keeps. They are only read. */
public record FileTables(DuckDb duckDb) {
  private static final DuckDialect SQL = DuckDialect.INSTANCE;
  private static final Pattern METADATA = Pattern.compile("v?(\\d{1,9})[-.].*metadata\\.json");

  public OtherTables.Opened at(Path path) {
    try {
      boolean iceberg = path.toString().endsWith("metadata.json") || !metadataFiles(path).isEmpty();
      return open(
          iceberg ? iceberg(Files.isDirectory(path) ? current(path) : path) : parquet(path));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Opens a table in the warehouse's own catalog. */
  static String select(IcebergTable table) {
    return select(table.table(), table.io());
  }

  OtherTables.Opened open(String select) {
    DuckSession session = duckDb.session();
    try {
      session.execute("create view other as " + select);
      List<Column> columns = session.describeForeign("select * from other");
      return new OtherTables.Opened() {
        @Override
        public Dialect dialect() {
          return SQL;
        }

        @Override
        public String relation() {
          return "other";
        }

        @Override
        public List<Column> columns() {
          return columns;
        }

        @Override
        public void read(String sql, RowSink sink) {
          session.read(sql, sink);
        }

        @Override
        public void close() {
          session.close();
        }
      };
    } catch (RuntimeException e) {
      session.close();
      throw e;
    }
  }

  /**
   * As Spark and Hive do, it passes over what starts with _ or a dot, and reads folders such as
   * day=2025-01-15 as columns.
   */
  private static String parquet(Path path) throws IOException {
    if (Files.isDirectory(path.resolve("_delta_log"))) {
      throw SluiceException.invalid(
          path
              + " is a Delta table, whose files are not all current. Export it as Parquet or"
              + " Iceberg.");
    }
    List<Path> files;
    try (Stream<Path> all = Files.walk(path, FileVisitOption.FOLLOW_LINKS)) {
      files =
          all.filter(Files::isRegularFile)
              .filter(
                  file ->
                      file.equals(path)
                          || !path.relativize(file)
                              .toString()
                              .matches("(?s)(.*/)?[_.].*|.*\\.(crc|json|md|txt)"))
              .sorted()
              .toList();
    }
    if (files.isEmpty()) {
      throw SluiceException.permanent(
          "there is no Parquet file under " + path + ". Check the source's path.");
    }
    return "select * from read_parquet([%s], union_by_name = true, hive_partitioning = %s)"
        .formatted(
            files.stream().map(SQL::file).collect(joining(", ")),
            files.stream()
                .allMatch(file -> path.relativize(file).toString().matches("(?s).*=.*/.*")));
  }

  private static List<Path> metadataFiles(Path folder) {
    return Disk.list(folder.resolve("metadata")).stream()
        .filter(file -> METADATA.matcher(file.getFileName().toString()).matches())
        .toList();
  }

  /**
   * Only a catalog knows for certain. Without one, the highest version counts, if just one file has
   * it.
   */
  private static Path current(Path folder) {
    TreeMap<Long, List<Path>> versions =
        metadataFiles(folder).stream()
            .collect(
                Collectors.groupingBy(
                    file ->
                        Long.valueOf(
                            METADATA.matcher(file.getFileName().toString()).replaceFirst("$1")),
                    TreeMap::new,
                    Collectors.toList()));
    List<Path> newest = versions.lastEntry().getValue();
    if (newest.size() > 1) {
      throw SluiceException.permanent(
          "%s has several metadata files of version %d. Give the current one as the source's path."
              .formatted(folder, versions.lastKey()));
    }
    return newest.get(0);
  }

  private static String iceberg(Path metadata) throws IOException {
    Path folder = requireNonNull(metadata.toRealPath().getParent()).getParent();
    String location =
        TableMetadataParser.read(org.apache.iceberg.Files.localInput(metadata.toFile())).location();
    LocalFileIo io = LocalFileIo.ofTable(location, requireNonNull(folder));
    return select(
        new BaseTable(new StaticTableOperations(metadata.toRealPath().toString(), io), "other"),
        io);
  }

  private static String select(org.apache.iceberg.Table table, LocalFileIo io) {
    List<String> files = new ArrayList<>();
    try (CloseableIterable<FileScanTask> tasks = table.newScan().planFiles()) {
      for (FileScanTask task : tasks) {
        if (!task.deletes().isEmpty() || task.file().format() != FileFormat.PARQUET) {
          throw SluiceException.permanent(
              "the Iceberg table has delete files, or data that is not Parquet. Have its owner"
                  + " compact it, or write it copy-on-write.");
        }
        files.add(SQL.file(io.path(task.file().location())));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    List<Types.NestedField> fields = table.schema().columns();
    if (fields.stream().anyMatch(field -> field.initialDefault() != null)
        || (table.properties().containsKey("schema.name-mapping.default")
            && table.schemas().size() > 1)) {
      throw SluiceException.permanent(
          "the Iceberg table has default values, or files without column ids. Have its owner"
              + " rewrite its files.");
    }
    if (files.isEmpty()) {
      return fields.stream()
          .map(
              field ->
                  "cast(null as %s) as %s"
                      .formatted(duckType(field.type()), SQL.quote(field.name())))
          .collect(joining(", ", "select ", " where false"));
    }
    Collections.sort(files);
    String byId =
        fields.stream()
            .map(
                field ->
                    "%d: {name: %s, type: %s, default_value: null}"
                        .formatted(
                            field.fieldId(),
                            SQL.text(field.name()),
                            SQL.text(duckType(field.type()))))
            .collect(joining(", ", ", schema = map {", "}"));
    return "select * from read_parquet([%s], hive_partitioning = false%s)"
        .formatted(String.join(", ", files), table.schemas().size() == 1 ? "" : byId);
  }

  private static String duckType(org.apache.iceberg.types.Type type) {
    return switch (type.typeId()) {
      case LIST -> duckType(type.asListType().elementType()) + "[]";
      case MAP ->
          "MAP(%s, %s)"
              .formatted(
                  duckType(type.asMapType().keyType()), duckType(type.asMapType().valueType()));
      case STRUCT ->
          type.asStructType().fields().stream()
              .map(field -> SQL.quote(field.name()) + " " + duckType(field.type()))
              .collect(joining(", ", "STRUCT(", ")"));
      case FIXED -> "BLOB";
      default -> type.toString(); // DuckDB knows Iceberg's names for the others.
    };
  }
}
