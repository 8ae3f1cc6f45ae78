package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import com.google.common.collect.Lists;
import dev.sluice.workflow.Task;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** The tasks of each run. A retry skips those that are done, if their fingerprint still holds. */
public final class Tasks {
  private static final Table<Record> TASKS = Fields.table("tasks");
  private static final Field<String> TASK = Fields.text("task");
  private static final Field<State> STATE = Fields.choice("state", State.class);
  private static final Field<String> FINGERPRINT = Fields.text("fingerprint");
  private static final Field<Long> ROWS = Fields.number("row_count");
  private static final Field<Instant> STARTED_AT = Fields.time("started_at");
  private static final Field<Instant> FINISHED_AT = Fields.time("finished_at");

  /** Where a task stands. */
  public enum State {
    RUNNING,
    /** What the run depends on is not there yet, so it did nothing. */
    WAITING,
    DONE,
    BLOCKED,
    FAILED
  }

  /** A task of a run. {@code rows} is how many it published, if it makes a table. */
  public record Entry(
      String task,
      State state,
      String fingerprint,
      @Nullable Long rows,
      Instant startedAt,
      @Nullable Instant finishedAt) {}

  private final DSLContext sql;

  Tasks(DSLContext sql) {
    this.sql = sql;
  }

  public List<Entry> of(String runId) {
    return sql.select(TASK, STATE, FINGERPRINT, ROWS, STARTED_AT, FINISHED_AT)
        .from(TASKS)
        .where(RUN_ID.eq(runId))
        .orderBy(STARTED_AT, TASK)
        .fetch(
            row ->
                new Entry(
                    row.value1(),
                    row.value2(),
                    row.value3(),
                    row.value4(),
                    row.value5(),
                    row.value6()));
  }

  public Set<String> done(String runId) {
    return sql.select(TASK)
        .from(TASKS)
        .where(RUN_ID.eq(runId), STATE.eq(State.DONE))
        .fetchSet(TASK);
  }

  public boolean isDone(String runId, String task) {
    return sql.fetchExists(TASKS, RUN_ID.eq(runId), TASK.eq(task), STATE.eq(State.DONE));
  }

  public boolean hasEnded(String runId, String task) {
    return sql.fetchExists(TASKS, RUN_ID.eq(runId), TASK.eq(task), STATE.ne(State.RUNNING));
  }

  public int count(String runId, State state) {
    return sql.fetchCount(TASKS, RUN_ID.eq(runId), STATE.eq(state));
  }

  /** Returns when the last of these tasks ended, if any has. */
  public Optional<Instant> lastEnd(String runId, List<String> tasks) {
    return Lists.partition(tasks, 500).stream()
        .flatMap(
            some ->
                Stream.ofNullable(
                    sql.select(DSL.max(FINISHED_AT))
                        .from(TASKS)
                        .where(RUN_ID.eq(runId), TASK.in(some))
                        .fetchSingle()
                        .value1()))
        .max(Comparator.naturalOrder());
  }

  /** Fails the tasks that are on record as running. */
  public void failRunning(String runId, Instant now) {
    sql.update(TASKS)
        .set(STATE, State.FAILED)
        .set(FINISHED_AT, now)
        .where(RUN_ID.eq(runId), STATE.eq(State.RUNNING))
        .execute();
  }

  public void put(String runId, Entry entry) {
    sql.insertInto(TASKS, RUN_ID, TASK, STATE, FINGERPRINT, ROWS, STARTED_AT, FINISHED_AT)
        .values(
            runId,
            entry.task(),
            entry.state(),
            entry.fingerprint(),
            entry.rows(),
            entry.startedAt(),
            entry.finishedAt())
        .onConflict(RUN_ID, TASK)
        .doUpdate()
        .setAllToExcluded()
        .where(Fields.of(TASKS, STATE).ne(State.DONE)) // A thawed copy of a task undoes nothing.
        .execute();
  }

  public void start(String runId, String task, String fingerprint, Instant now) {
    put(runId, new Entry(task, State.RUNNING, fingerprint, null, now, null));
  }

  public void finish(String runId, String task, State state, @Nullable Long rows, Instant now) {
    sql.update(TASKS)
        .set(STATE, state)
        .set(ROWS, rows)
        .set(FINISHED_AT, now)
        .where(RUN_ID.eq(runId), TASK.eq(task))
        .execute();
  }

  void forget(String runId) {
    sql.deleteFrom(TASKS).where(RUN_ID.eq(runId), TASK.ne(Task.DOWNLOAD)).execute();
  }
}
