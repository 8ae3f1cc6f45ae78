package dev.sluice.warehouse.local;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.Threads;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.warehouse.Warehouse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.CatalogProperties;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.UpdateSchema;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.exceptions.AlreadyExistsException;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.apache.iceberg.exceptions.NoSuchViewException;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.jdbc.UncheckedSQLException;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.view.View;

/** The names, columns and descriptions of the local tables and views. */
final class IcebergCatalog implements AutoCloseable {
  /** The name that other Iceberg readers must open the catalog under. */
  static final String NAME = "sluice";

  private static final String COMMENT = "comment";
  private static final String READS = "sluice.reads";
  private static final String READ_COLUMNS = "sluice.read-columns";
  private static final int DEFINITION_ATTEMPTS = 10;
  private static final Map<String, String> TABLE_PROPERTIES =
      Map.of(
          TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED, "true",
          TableProperties.METADATA_PREVIOUS_VERSIONS_MAX, "20",
          TableProperties.MANIFEST_MIN_MERGE_COUNT, "16",
          TableProperties.COMMIT_NUM_RETRIES, "30",
          TableProperties.COMMIT_MIN_RETRY_WAIT_MS, "10",
          TableProperties.COMMIT_MAX_RETRY_WAIT_MS, "1000");

  /** A view's SQL, the tables and views that it names, and a hash of their columns. */
  record ViewDefinition(String sql, List<TableName> reads, String readColumns) {}

  private final LocalFileIo io;
  private final JdbcCatalog catalog;
  private final Manifests manifests = new Manifests();
  private final Map<TableName, TableOperations> loaded = new ConcurrentHashMap<>();

  IcebergCatalog(Path root, String jdbcUrl, Map<String, String> jdbcProperties) {
    LocalFileIo files = new LocalFileIo(root);
    Map<String, String> properties = new HashMap<>();
    jdbcProperties.forEach(
        (key, value) -> properties.put(JdbcCatalog.PROPERTY_PREFIX + key, value));
    properties.put(CatalogProperties.URI, jdbcUrl);
    properties.put(CatalogProperties.WAREHOUSE_LOCATION, "file://" + root);
    properties.put(
        CatalogProperties.METRICS_REPORTER_IMPL,
        "org.apache.iceberg.metrics.InMemoryMetricsReporter");
    properties.put("jdbc.schema-version", "V1");
    this.io = files;
    this.catalog =
        untilAgreed(
            () -> {
              JdbcCatalog opened = new JdbcCatalog(unused -> files, null, true);
              opened.initialize(NAME, properties);
              return opened;
            });
  }

  Optional<IcebergTable> table(TableName name) {
    TableOperations known = loaded.get(name);
    try {
      TableOperations shared =
          known != null ? known : ((BaseTable) catalog.loadTable(id(name))).operations();
      PinnedOperations pinned = new PinnedOperations(shared);
      if (pinned.current() == null) {
        throw new NoSuchTableException("%s", name);
      }
      loaded.put(name, shared);
      return Optional.of(
          new IcebergTable(new BaseTable(pinned, name.toString(), report -> {}), io, manifests));
    } catch (NoSuchTableException | IllegalStateException e) {
      if (known != null) { // It has been dropped, and perhaps made again.
        loaded.remove(name, known);
        return table(name);
      }
      if (e instanceof IllegalStateException) {
        throw e;
      }
      return Optional.empty();
    }
  }

  Optional<ViewDefinition> view(TableName name) {
    return loadView(name)
        .map(
            view ->
                new ViewDefinition(
                    view.sqlFor(DuckDialect.INSTANCE.name()).sql(),
                    Stream.of(view.properties().getOrDefault(READS, "").split(","))
                        .filter(read -> !read.isEmpty())
                        .map(TableName::parse)
                        .toList(),
                    view.properties().getOrDefault(READ_COLUMNS, "")));
  }

  private Optional<View> loadView(TableName name) {
    try {
      return Optional.of(catalog.loadView(id(name)));
    } catch (NoSuchViewException e) {
      return Optional.empty();
    }
  }

  SortedSet<TableName> names() {
    SortedSet<TableName> names = new TreeSet<>();
    for (Namespace layer : catalog.listNamespaces()) {
      Stream.concat(catalog.listTables(layer).stream(), catalog.listViews(layer).stream())
          .forEach(id -> names.add(new TableName(layer.level(0), id.name())));
    }
    return names;
  }

  Optional<TableInfo> describe(TableName name) {
    return table(name)
        .map(found -> info(name, false, found.table().properties(), found.table().schema()))
        .or(() -> loadView(name).map(view -> info(name, true, view.properties(), view.schema())));
  }

  private static TableInfo info(
      TableName name, boolean view, Map<String, String> properties, Schema schema) {
    Map<String, String> descriptions = new LinkedHashMap<>();
    schema.columns().stream()
        .filter(field -> field.doc() != null)
        .forEach(field -> descriptions.put(field.name(), field.doc()));
    return new TableInfo(
        name, view, properties.getOrDefault(COMMENT, ""), LocalTypes.columns(schema), descriptions);
  }

  /** Returns the table, created or extended so that it has these columns. */
  synchronized IcebergTable ensureTable(TableSpec spec, List<Column> columns) {
    spec.checkTimeColumn(columns);
    return untilAgreed(
        () -> {
          Optional<IcebergTable> existing = table(spec.name());
          return existing.isPresent()
              ? evolve(existing.get(), spec, columns)
              : create(spec, columns);
        });
  }

  private IcebergTable create(TableSpec spec, List<Column> columns) {
    catalog.dropView(id(spec.name()));
    Schema schema = LocalTypes.schema(columns, spec.columnDescriptions());
    String time = spec.timeColumn();
    return new IcebergTable(
        catalog
            .buildTable(id(spec.name()), schema)
            .withPartitionSpec(
                time == null
                    ? PartitionSpec.unpartitioned()
                    : PartitionSpec.builderFor(schema).day(time, "_day").build())
            .withProperties(TABLE_PROPERTIES)
            .withProperty(COMMENT, spec.description())
            .create(),
        io,
        manifests);
  }

  private IcebergTable evolve(IcebergTable existing, TableSpec spec, List<Column> columns) {
    boolean sameTime = existing.timeColumn().equals(Optional.ofNullable(spec.timeColumn()));
    if (existing.version() == Warehouse.NO_VERSION
        && !(sameTime && columns.equals(existing.columns()))) {
      catalog.dropTable(id(spec.name()), false); // Its first rows never passed their gate.
      return create(spec, columns);
    }
    spec.checkSameTimeColumn(existing.timeColumn().orElse(null));
    List<Column> additions = spec.additions(existing.columns(), columns);
    List<Types.NestedField> redescribed =
        existing.table().schema().columns().stream()
            .filter(
                field -> !Objects.equals(field.doc(), spec.columnDescriptions().get(field.name())))
            .toList();
    if (!additions.isEmpty() || !redescribed.isEmpty()) {
      UpdateSchema update = existing.table().updateSchema();
      for (Column column : additions) {
        update.addColumn(
            column.name(),
            LocalTypes.toIceberg(column),
            spec.columnDescriptions().get(column.name()));
      }
      redescribed.forEach(
          field ->
              update.updateColumnDoc(field.name(), spec.columnDescriptions().get(field.name())));
      update.commit();
    }
    if (!spec.description().equals(existing.table().properties().get(COMMENT))) {
      existing.table().updateProperties().set(COMMENT, spec.description()).commit();
    }
    return existing;
  }

  synchronized void defineView(TableSpec spec, ViewDefinition definition, List<Column> columns) {
    if (table(spec.name()).isPresent()) {
      throw spec.cannotBecomeView();
    }
    View unused =
        untilAgreed(
            () ->
                catalog
                    .buildView(id(spec.name()))
                    .withSchema(LocalTypes.schema(columns, spec.columnDescriptions()))
                    .withDefaultNamespace(Namespace.of(spec.name().layer()))
                    .withQuery(DuckDialect.INSTANCE.name(), definition.sql())
                    .withProperty(COMMENT, spec.description())
                    .withProperty(
                        READS,
                        definition.reads().stream().map(TableName::toString).collect(joining(",")))
                    .withProperty(READ_COLUMNS, definition.readColumns())
                    .createOrReplace());
  }

  /** Two processes can make the same definition at once. The loser looks again. */
  private static <T> T untilAgreed(Supplier<T> definition) {
    for (int attempt = 1; ; attempt++) {
      try {
        return definition.get();
      } catch (AlreadyExistsException | CommitFailedException | UncheckedSQLException e) {
        if (attempt == DEFINITION_ATTEMPTS) {
          throw e;
        }
        Threads.sleep(Duration.ofMillis(20L * attempt));
      }
    }
  }

  private static TableIdentifier id(TableName name) {
    return TableIdentifier.of(name.layer(), name.table());
  }

  @Override
  public void close() {
    catalog.close();
  }
}
