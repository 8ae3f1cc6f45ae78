package dev.sluice.warehouse.bigquery;

import dev.sluice.support.Hashes;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.CommitLog;
import dev.sluice.warehouse.CommitLog.Commit;
import dev.sluice.warehouse.CommitLog.State;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.Optional;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * Validation at commit for BigQuery. A write first takes the table's next version in the commit
 * log, which fails if it is stale, and then runs as one MERGE. Writes to the same time run one
 * after another; those to other times run together. Whoever finds a write pending sees it through
 * under the same job id, so a dead or frozen worker neither blocks a table nor writes to it late.
 */
record Publisher(CommitLog log, Jobs jobs) {
  /** Returns a version up to which every write has had its effect. */
  long version(TableName table) {
    long latest = log.latest(table);
    return Math.min(
        latest,
        log.pending(table).stream().findFirst().map(oldest -> oldest.version() - 1).orElse(latest));
  }

  boolean changedSince(TableName table, long version, Window window) {
    return log.latest(table, window, version) > 0;
  }

  /** Returns a text that changes whenever the table's rows in the window may have. */
  String state(TableName table, Window window) {
    return log.latest(table, window, 0)
        + " "
        + log.pending(table).stream().filter(commit -> commit.window().overlaps(window)).count();
  }

  /** {@code statement} is asked for only when the change is known not to be stale. */
  boolean publish(TableName table, Input.Staged staged, Change change, Supplier<String> statement) {
    Window written = change.written();
    Window guard = written.span(change.guard());
    // This goes into the job's id. Two tables can be given the same stage with the same change.
    String stage = staged.id() + "_" + Hashes.of(table, change);
    Optional<Commit> earlier =
        log.find(table, stage).filter(commit -> commit.state() != State.ABORTED);
    if (earlier.isPresent()) { // This is a retry.
      earlier.filter(commit -> commit.state() == State.PENDING).ifPresent(this::apply);
      return true;
    }
    while (true) {
      long latest = log.latest(table);
      boolean stale = changedSince(table, change.version(), change.guard());
      // A pending write holds the version back, so a stale writer must wait for all of them.
      log.pending(table).stream()
          .filter(other -> stale || other.window().overlaps(guard))
          .forEach(this::help);
      if (stale) {
        return false;
      }
      Commit commit = new Commit(table, latest + 1, stage, written, statement.get(), State.PENDING);
      if (log.append(commit)) {
        apply(commit);
        return true;
      }
    }
  }

  private void apply(Commit commit) {
    try {
      run(commit);
    } catch (Jobs.FailedForGood e) {
      throw e.error;
    }
  }

  private void help(Commit commit) {
    try {
      run(commit);
    } catch (Jobs.FailedForGood e) {
      LoggerFactory.getLogger(Publisher.class)
          .info("Another run's write to {} failed", commit.table(), e);
    }
  }

  /** After any other error the outcome is unknown, and the write stays pending. */
  private void run(Commit commit) {
    try {
      jobs.runOnce(
          "publish_" + commit.stage() + "_" + commit.version(),
          () -> jobs.query(commit.sql()).build());
      log.settle(commit, State.APPLIED);
    } catch (Jobs.FailedForGood e) {
      log.settle(commit, State.ABORTED);
      throw e;
    }
  }
}
