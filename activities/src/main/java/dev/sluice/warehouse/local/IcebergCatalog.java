package dev.sluice.warehouse.local;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.Threads;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.duckdb.DuckDialect;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
import org.apache.iceberg.SortOrder;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.Transaction;
import org.apache.iceberg.Transactions;
import org.apache.iceberg.UpdateSchema;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.exceptions.AlreadyExistsException;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.apache.iceberg.exceptions.NoSuchViewException;
import org.apache.iceberg.exceptions.ValidationException;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.jdbc.UncheckedSQLException;
import org.apache.iceberg.view.View;

/** The names, columns and descriptions of the local tables and views. */
final class IcebergCatalog implements AutoCloseable {
  /** The name that other Iceberg readers must open the catalog under. */
  static final String NAME = "sluice";

  /** The table property that holds the highest ticket which the table was published with. */
  static final String STAMP = "sluice.ticket";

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

  private final String location;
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
    this.location = "file://" + root;
    properties.put(CatalogProperties.WAREHOUSE_LOCATION, location);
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
    return untilAgreed(
        () -> {
          Revision revision = revise(spec, columns, false, 0);
          revision.commit().run();
          return table(spec.name()).orElseThrow();
        });
  }

  /**
   * A table as it will be, which readers see only once it is committed.
   *
   * @param commit throws a {@link ValidationException}, or another of Iceberg's own, if someone
   *     else got there first
   */
  record Revision(IcebergTable table, Runnable commit) {}

  /**
   * Begins a change after which the table has these columns.
   *
   * @param exactly whether it is to have no others, and so may lose its rows
   */
  Revision revise(TableSpec spec, List<Column> columns, boolean exactly, long ticket) {
    spec.checkTimeColumn(columns);
    Optional<IcebergTable> found = table(spec.name());
    if (found.isEmpty()) {
      catalog.dropView(id(spec.name()));
      Schema schema = LocalTypes.schema(columns, spec.columnDescriptions());
      return revision(
          catalog
              .buildTable(id(spec.name()), schema)
              .withPartitionSpec(partitions(spec, schema))
              .withProperties(TABLE_PROPERTIES)
              .withProperty(COMMENT, spec.description())
              .withProperty(STAMP, String.valueOf(ticket))
              .createTransaction());
    }
    IcebergTable existing = found.get();
    PinnedOperations operations = (PinnedOperations) ((BaseTable) existing.table()).operations();
    operations.stampCommitsWith(ticket);
    boolean same =
        existing.timeColumn().equals(Optional.ofNullable(spec.timeColumn()))
            && columns.equals(existing.columns());
    if (!same && (exactly || existing.version() == Warehouse.NO_VERSION)) {
      Schema schema = LocalTypes.schema(columns, spec.columnDescriptions());
      TableMetadata base = operations.current();
      operations.refuseOtherBases();
      return revision(
          Transactions.replaceTableTransaction(
              spec.name().toString(),
              operations,
              base.buildReplacement(
                  schema,
                  partitions(spec, schema),
                  SortOrder.unsorted(),
                  base.location(),
                  Map.of(COMMENT, spec.description()))));
    }
    spec.checkSameTimeColumn(existing.timeColumn().orElse(null));
    List<Column> additions = spec.additions(existing.columns(), columns);
    if (additions.isEmpty()
        && info(spec.name(), false, existing.table().properties(), existing.table().schema())
            .isDescribedAs(spec)) {
      return new Revision(existing, () -> {});
    }
    operations.refuseOtherBases();
    Transaction transaction = existing.table().newTransaction();
    UpdateSchema update = transaction.updateSchema();
    existing
        .columns()
        .forEach(
            column ->
                update.updateColumnDoc(
                    column.name(), spec.columnDescriptions().get(column.name())));
    additions.forEach(
        column ->
            update.addColumn(
                column.name(),
                LocalTypes.toIceberg(column),
                spec.columnDescriptions().get(column.name())));
    update.commit();
    transaction.updateProperties().set(COMMENT, spec.description()).commit();
    return revision(transaction);
  }

  private Revision revision(Transaction transaction) {
    return new Revision(
        new IcebergTable(transaction.table(), io, manifests), transaction::commitTransaction);
  }

  private static PartitionSpec partitions(TableSpec spec, Schema schema) {
    String time = spec.timeColumn();
    return time == null
        ? PartitionSpec.unpartitioned()
        : PartitionSpec.builderFor(schema).day(time, "_day").build();
  }

  /** Removes the name from the catalog, and leaves the files. */
  synchronized void drop(TableName name) {
    catalog.dropView(id(name));
    catalog.dropTable(id(name), false);
    loaded.remove(name);
  }

  /** Returns where a table's metadata must say that it is, for other readers to find its files. */
  String location(TableName name) {
    return location + "/" + name.layer() + "/" + name.table();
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
      } catch (AlreadyExistsException
          | CommitFailedException
          | UncheckedSQLException
          | ValidationException e) {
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
