package dev.sluice.app;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.PostgresAddress;
import dev.sluice.run.Engine;
import dev.sluice.run.Pipelines;
import dev.sluice.source.Http;
import dev.sluice.source.Places;
import dev.sluice.source.RawArchive;
import dev.sluice.store.FolderStore;
import dev.sluice.store.ObjectStore;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.local.DuckDb;
import dev.sluice.warehouse.local.DuckDialect;
import dev.sluice.warehouse.local.LocalWarehouse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.Supplier;

/** A home folder, opened. Each part starts when it is first asked for, and closes with this. */
public final class Home implements AutoCloseable {
  private final Settings settings;
  private final Path folder;
  private final boolean writes;
  private final Clock clock = Clock.systemUTC();
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final Supplier<Scratch> scratch = once(this::openScratch);
  private final Supplier<Ledger> ledger = once(this::openLedger);
  private final Supplier<Warehouse> warehouse = once(this::openWarehouse);
  private final Supplier<Engine> engine = once(this::openEngine);

  private Home(Settings settings, Path folder, boolean writes) {
    this.writes = writes;
    this.settings = settings;
    this.folder = folder;
  }

  /** Creates the folder if it is new. */
  public static Home open(Settings settings) {
    try {
      return new Home(settings, Files.createDirectories(settings.home()), true);
    } catch (IOException e) {
      throw SluiceException.invalid(
              "Cannot use %s as the home: %s. Choose a folder with --home or SLUICE_HOME."
                  .formatted(settings.home(), Words.reason(e)))
          .causedBy(e);
    }
  }

  /** For commands that only look: where there is no home, they see an empty one and leave none. */
  public static Home look(Settings settings) {
    if (settings.postgres().isPresent() && !Files.exists(settings.home())) {
      return open(settings); // The ledger may adopt this home, so it must not be a passing one.
    }
    if (Files.isDirectory(settings.home())) {
      return new Home(settings, settings.home(), false);
    }
    try {
      Home empty = new Home(settings, Files.createTempDirectory("sluice"), false);
      empty.closers.push(() -> Disk.discard(empty.folder));
      return empty;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Settings settings() {
    return settings;
  }

  public Path folder() {
    return folder;
  }

  public Ledger ledger() {
    return ledger.get();
  }

  public Warehouse warehouse() {
    return warehouse.get();
  }

  public Engine engine() {
    return engine.get();
  }

  public Scratch scratch() {
    return scratch.get();
  }

  public ObjectStore store() {
    return new FolderStore(folder);
  }

  public Dialect dialect() {
    return DuckDialect.INSTANCE;
  }

  private Scratch openScratch() {
    Scratch opened = Scratch.forProcess(folder.resolve("scratch"));
    closers.push(opened::close);
    return opened;
  }

  private Ledger openLedger() {
    Ledger opened =
        settings
            .postgres()
            .map(Ledger::postgres)
            .orElseGet(() -> Ledger.sqlite(folder.resolve("ledger.db")));
    closers.push(opened::close);
    if (settings.postgres().isEmpty() && !LocalWarehouse.exists(folder.resolve("warehouse"))) {
      opened.forgetTables();
    }
    return opened;
  }

  private Warehouse openWarehouse() {
    if (!LocalWarehouse.exists(folder.resolve("warehouse"))) {
      Ledger unused = ledger(); // It must see that the warehouse is gone before a new one is made.
    }
    DuckDb duckDb =
        new DuckDb(
            settings.memoryLimit(),
            writes ? settings.get(Setting.PARALLEL, Values::positive) : 1,
            scratch.get().newFile());
    closers.push(duckDb::close);
    Path root = folder.resolve("warehouse");
    Optional<PostgresAddress> postgres = settings.postgres();
    postgres.ifPresent(this::requireSharedFolder);
    Warehouse opened =
        postgres
            .map(
                database ->
                    new LocalWarehouse(
                        root, database.jdbcUrl(), database.properties(), duckDb, scratch.get()))
            .orElseGet(() -> LocalWarehouse.open(root, duckDb, scratch.get()));
    closers.push(opened::close);
    return opened;
  }

  /** A shared ledger names files in one home. A worker with another home would not find them. */
  private void requireSharedFolder(PostgresAddress database) {
    try {
      Path marks = Files.createDirectories(folder.resolve("ledgers"));
      String fresh = Hashes.randomId();
      Path mine = Files.createFile(marks.resolve(fresh));
      String agreed = ledger().marks().putIfAbsent("home", fresh);
      if (!agreed.equals(fresh)) {
        Files.delete(mine);
      }
      if (!Files.exists(marks.resolve(agreed))) {
        throw SluiceException.invalid(
            "The ledger at %s belongs to another home than %s. Give all its workers and commands one home, with SLUICE_HOME."
                .formatted(database, settings.home()));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Engine openEngine() {
    return new Engine(
        new Pipelines(settings.library(), ledger(), dialect()),
        ledger(),
        new RawArchive(store(), ledger(), clock),
        warehouse(),
        new Places(new Http(Version.userAgent()), settings.project(), settings.environment()),
        new Alerts(ledger(), settings.channels(), clock),
        scratch.get(),
        settings.limits());
  }

  private static <T> Supplier<T> once(Supplier<T> opener) {
    return com.google.common.base.Suppliers.memoize(opener::get);
  }

  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
