package dev.sluice.warehouse.duckdb;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Threads;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.duckdb.DuckDBConnection;
import org.jspecify.annotations.Nullable;

/** A DuckDB instance. Its sessions share its threads and its memory limit. */
public final class DuckDb implements AutoCloseable {
  private final String memoryLimit;
  private final int callers;
  private final Path spillFolder;
  private @Nullable RunningStatements running;
  private final ScheduledExecutorService watcher =
      Executors.newSingleThreadScheduledExecutor(Threads.named("duckdb-watcher"));
  private final @Nullable Path onlyFolder;
  private @Nullable DuckDBConnection instance;

  /**
   * Starts nothing yet: loading DuckDB takes time, and some commands never need it.
   *
   * @param callers how many threads are expected to run heavy statements at once
   */
  public DuckDb(String memoryLimit, int callers, Path spillFolder) {
    this(memoryLimit, callers, spillFolder, null);
  }

  /**
   * Returns another instance, which can open no file outside a folder, and cannot be set up
   * otherwise.
   */
  public DuckDb sealedTo(Path folder) {
    return new DuckDb(
        memoryLimit, 1, spillFolder.resolveSibling(spillFolder.getFileName() + "-sealed"), folder);
  }

  private DuckDb(String memoryLimit, int callers, Path spillFolder, @Nullable Path onlyFolder) {
    this.onlyFolder = onlyFolder;
    this.callers = callers;
    this.memoryLimit = memoryLimit;
    this.spillFolder = spillFolder;
  }

  public synchronized DuckSession session() {
    try {
      return new DuckSession(instance().duplicate(), requireNonNull(running));
    } catch (SQLException e) {
      throw DuckSession.translate(e);
    }
  }

  private DuckDBConnection instance() throws SQLException {
    if (instance == null) {
      Properties settings = new Properties();
      settings.put("autoinstall_known_extensions", "false");
      settings.put("autoload_known_extensions", "false");
      settings.put("memory_limit", memoryLimit);
      settings.put("temp_directory", spillFolder.toString());
      settings.put("jdbc_stream_results", "true");
      instance =
          DriverManager.getConnection("jdbc:duckdb:", settings).unwrap(DuckDBConnection.class);
      try (Statement statement = instance.createStatement()) {
        statement.execute("set global timezone = 'UTC'; set global calendar = 'gregorian'");
        statement.execute("set global enable_external_file_cache = false");
        statement.execute("set global write_buffer_row_group_count = 1");
        // The files are local and mostly cached. Reading ahead on other threads only costs time.
        statement.execute("set global async_threads = 0; set global read_ahead_depth = 0");
        // This optimiser moves a try_cast into read_csv, where a bad value is an error and not
        // NULL.
        statement.execute("set global disabled_optimizers = 'type_pushdown'");

        int cores = Runtime.getRuntime().availableProcessors();
        statement.execute("set global threads = " + cores);
        running = new RunningStatements(instance, Math.min(callers, cores));
        if (onlyFolder != null) {
          statement.execute(
              "set global allowed_directories = [%s, %s]"
                  .formatted(
                      DuckDialect.INSTANCE.text(onlyFolder.toString()),
                      DuckDialect.INSTANCE.file(onlyFolder)));
          statement.execute(
              "set global max_temp_directory_size = '4GB'; set global enable_external_access ="
                  + " false; set global lock_configuration = true");
        }
      }
      ScheduledFuture<?> unused =
          watcher.scheduleWithFixedDelay(
              requireNonNull(running)::cancelInterrupted, 200, 200, TimeUnit.MILLISECONDS);
    }
    return instance;
  }

  @Override
  public synchronized void close() {
    watcher.shutdownNow();
    try {
      if (instance != null) {
        instance.close();
      }
    } catch (SQLException e) {
      throw DuckSession.translate(e);
    }
  }
}
