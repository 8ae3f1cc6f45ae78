package dev.sluice.warehouse.duckdb;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The statements in progress on one DuckDB instance, and how they share the cores. A caller works
 * on its own statement, and spins while one of DuckDB's threads does. So DuckDB has threads of its
 * own only while callers come one at a time.
 */
final class RunningStatements {
  private static final Duration CROWD_REMEMBERED = Duration.ofSeconds(5);

  private final Map<Statement, Thread> running = new ConcurrentHashMap<>();
  private final Connection instance;
  private final int mostCallers;
  private int callers;
  private Instant crowdedUntil = Instant.MIN;

  /** {@code mostCallers} is how many cores are left to callers when several come at once. */
  RunningStatements(Connection instance, int mostCallers) throws SQLException {
    this.instance = instance;
    this.mostCallers = mostCallers;
    leaveCoresTo(1);
  }

  synchronized void add(Statement statement) throws SQLException {
    if (!running.isEmpty()) {
      crowdedUntil = Instant.now().plus(CROWD_REMEMBERED);
    } else {
      // Ending a thread waits for its work, so that is done only when there is none.
      leaveCoresTo(Instant.now().isBefore(crowdedUntil) ? mostCallers : 1);
    }
    running.put(statement, Thread.currentThread());
  }

  void remove(Statement statement) {
    running.remove(statement);
  }

  /** Native code does not see an interrupt, so it is passed on from here. */
  void cancelInterrupted() {
    running.forEach(
        (statement, thread) -> {
          try {
            if (thread.isInterrupted()) {
              statement.cancel();
            }
          } catch (SQLException e) {
            running.remove(statement); // It has just ended.
          }
        });
  }

  private void leaveCoresTo(int expected) throws SQLException {
    if (expected != callers) {
      try (Statement statement = instance.createStatement()) {
        statement.execute("set global external_threads = " + expected);
      }
      callers = expected;
    }
  }
}
