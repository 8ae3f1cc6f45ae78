package dev.sluice.warehouse.local;

import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Fence;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.RowSink;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.warehouse.Upkeep;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** DuckDB over Iceberg tables in a folder. */
public final class LocalWarehouse implements Warehouse {
  private static final DuckDialect SQL = DuckDialect.INSTANCE;
  private static final Pattern ASKS_FOR_TABLES =
      Pattern.compile("\\b(show|information_schema|duckdb_\\w+|pg_catalog)\\b");

  private final Path staging;
  private final DuckDb duckDb;
  private final DuckDb sealed;
  private final IcebergCatalog catalog;
  private final Scratch scratch;
  private final Map<TableName, Object> publishing = new ConcurrentHashMap<>();

  /** Tells whether {@link #open} would find a warehouse, or make a new one. */
  public static boolean exists(Path root) {
    return Files.exists(root.resolve("catalog.db"));
  }

  /** Keeps the catalog in a SQLite file beside the tables. */
  public static LocalWarehouse open(Path root, DuckDb duckDb, Scratch scratch) {
    // Synchronous commits: the ledger must never count as done what a power cut could take back.
    Map<String, String> sqlite =
        Map.of("journal_mode", "WAL", "synchronous", "FULL", "busy_timeout", "60000");
    return new LocalWarehouse(
        root, "jdbc:sqlite:" + root.resolve("catalog.db").toUri(), sqlite, duckDb, scratch);
  }

  public LocalWarehouse(
      Path root,
      String catalogUrl,
      Map<String, String> jdbcProperties,
      DuckDb duckDb,
      Scratch scratch) {
    try {
      this.staging = Files.createDirectories(root.resolve("_staging"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    this.duckDb = duckDb;
    this.sealed = duckDb.sealedTo(root);
    this.scratch = scratch;
    this.catalog = new IcebergCatalog(root, catalogUrl, jdbcProperties);
  }

  @Override
  public Dialect dialect() {
    return SQL;
  }

  @Override
  public Input.Staged stage(String owner, TableSpec spec, Query query) {
    try (DuckSession session = open(query)) {
      Input.Staged staged = newStage(owner);
      catalog
          .ensureTable(spec, session.describe(query.sql()))
          .write(session, query.sql(), path(staged));
      return staged;
    }
  }

  @Override
  public Input.Staged stage(String owner, Query query) {
    try (DuckSession session = open(query)) {
      Input.Staged staged = newStage(owner);
      session.writeParquet(query.sql(), path(staged));
      return staged;
    }
  }

  @Override
  public Optional<List<Column>> columns(Input.Staged staged) {
    if (!Files.exists(path(staged))) {
      return Optional.empty();
    }
    try (DuckSession session = duckDb.session()) {
      return Optional.of(session.describe(select(staged)));
    }
  }

  @Override
  public long version(TableName table) {
    return catalog.table(table).map(IcebergTable::version).orElse(NO_VERSION);
  }

  @Override
  public boolean changedSince(TableName table, long version, Window window) {
    return catalog
        .table(table)
        .map(found -> found.changedSince(version, window))
        .orElse(version != NO_VERSION);
  }

  @Override
  public boolean publish(TableSpec spec, Input.Staged staged, Change change) {
    // Threads take turns, which spares them lost commits. Between processes, the commit decides.
    synchronized (publishing.computeIfAbsent(spec.name(), name -> new Object())) {
      while (true) {
        IcebergTable table = catalog.table(spec.name()).orElseThrow(() -> missing(spec.name()));
        if (change instanceof Change.Replace replace
            && table.changedSince(replace.version(), replace.guard())) {
          return false;
        }
        try (DuckSession session = duckDb.session();
            Scratch rewrites = scratch.child()) {
          Publication publication = new Publication(table, session, rewrites);
          if (publication.apply(path(staged), change)) {
            return true;
          }
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    }
  }

  @Override
  public void defineView(TableSpec view, Query query) {
    List<TableName> reads = List.copyOf(query.tables().keySet());
    var definition =
        new IcebergCatalog.ViewDefinition(
            query.sql(),
            reads,
            Hashes.of(
                reads.stream()
                    .map(read -> catalog.describe(read).map(TableInfo::columns))
                    .toArray()));
    boolean unchanged =
        catalog.view(view.name()).filter(definition::equals).isPresent()
            && catalog.describe(view.name()).filter(info -> info.isDescribedAs(view)).isPresent();
    if (unchanged) {
      return;
    }
    try (DuckSession session = open(query)) {
      catalog.defineView(view, definition, session.describe(query.sql()));
    }
  }

  @Override
  public void discardAll(String owner) {
    Disk.list(staging).stream()
        .filter(file -> file.getFileName().toString().startsWith(owner + "_"))
        .forEach(Disk::discard);
  }

  @Override
  public Upkeep maintain(Duration history, Supplier<Set<String>> liveOwners) {
    List<Path> stages = Disk.list(staging);
    Set<String> live = liveOwners.get();
    Upkeep done =
        Expiry.removeIdle(
            stages.stream()
                .filter(file -> !live.contains(file.getFileName().toString().split("_")[0]))
                .toList());
    for (TableName name : catalog.names()) {
      Optional<IcebergTable> table = catalog.table(name);
      if (table.isPresent()) {
        try (DuckSession session = duckDb.session();
            Scratch own = scratch.child()) {
          done =
              done.plus(new Compaction(table.get(), session, own).run())
                  .plus(new Expiry(table.get()).run(history));
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    }
    return done;
  }

  @Override
  public void read(Query query, RowSink sink) {
    try (DuckSession session = open(query)) {
      session.read(query.sql(), sink);
    }
  }

  @Override
  public List<TableInfo> tables() {
    return catalog.names().stream().map(catalog::describe).flatMap(Optional::stream).toList();
  }

  @Override
  public void ask(String sql, RowSink sink) {
    answer(sql, (session, select) -> session.read(select, sink));
  }

  @Override
  public void ask(String sql, Fence fence, RowSink sink) {
    try (DuckSession session = sealed.session()) {
      String select = ReadOnlySql.check(session, sql);
      Set<TableName> defined = new HashSet<>();
      FencedSql.tables(session, select, catalog.names().stream().filter(fence::shows).toList())
          .forEach(name -> define(session, name, List.of(Window.ALWAYS), defined));
      FencedSql.answer(session, select, fence.rows(), sink);
    }
  }

  @Override
  public void export(String sql, Path file) {
    answer(sql, (session, select) -> session.writeParquet(select, file));
  }

  private void answer(String sql, BiConsumer<DuckSession, String> action) {
    String lower = sql.toLowerCase(Locale.ROOT);
    boolean all = ASKS_FOR_TABLES.matcher(lower).find();
    Set<String> words = new HashSet<>(List.of(lower.split("\\W+")));
    SortedSet<TableName> names = catalog.names();
    List<Input> mentioned =
        names.stream()
            .filter(name -> all || (words.contains(name.table()) && words.contains(name.layer())))
            .<Input>map(Input.Published::whole)
            .toList();
    try (DuckSession session = open(new Query(sql, mentioned))) {
      action.accept(session, ReadOnlySql.check(session, sql));
    } catch (SluiceException e) {
      Matcher unknown =
          Pattern.compile("Table with name \"?([\\w.]+)\"? does not exist").matcher(e.getMessage());
      if (!unknown.find()) {
        throw e;
      }
      throw Warehouse.noSuchTable(unknown.group(1), names).causedBy(e);
    }
  }

  private DuckSession open(Query query) {
    DuckSession session = duckDb.session();
    try {
      Set<TableName> defined = new HashSet<>();
      query.tables().forEach((name, windows) -> define(session, name, windows, defined));
      for (Input input : new LinkedHashSet<>(query.inputs())) {
        if (input instanceof Input.Staged staged) {
          session.define(staged, select(staged));
        } else if (input instanceof Input.Records records) {
          session.define(records);
        }
      }
      return session;
    } catch (RuntimeException e) {
      session.close();
      throw e;
    }
  }

  private void define(
      DuckSession session, TableName name, List<Window> windows, Set<TableName> whole) {
    if (whole.contains(name)) {
      return;
    }
    if (windows.contains(Window.ALWAYS)) {
      whole.add(name);
    }
    Optional<IcebergTable> table = catalog.table(name);
    if (table.isPresent()) {
      session.define(
          Input.Published.whole(name),
          table.get().select(table.get().files(windows).stream().map(table.get()::path).toList()));
      return;
    }
    IcebergCatalog.ViewDefinition view = catalog.view(name).orElseThrow(() -> missing(name));
    view.reads().forEach(read -> define(session, read, List.of(Window.ALWAYS), whole));
    session.define(Input.Published.whole(name), view.sql());
  }

  private static SluiceException missing(TableName name) {
    return SluiceException.permanent(
        "There is no table " + name + ". Build it again with --rerun.");
  }

  private static Input.Staged newStage(String owner) {
    return new Input.Staged(owner + "_" + Hashes.randomId().substring(0, 12));
  }

  private Path path(Input.Staged staged) {
    return staging.resolve(staged.id() + ".parquet");
  }

  private String select(Input.Staged staged) {
    return "select * from read_parquet(" + SQL.file(path(staged)) + ", hive_partitioning = false)";
  }

  @Override
  public void close() {
    sealed.close();
    catalog.close();
  }
}
