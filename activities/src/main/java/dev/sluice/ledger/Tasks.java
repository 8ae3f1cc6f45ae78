package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import com.google.common.collect.Lists;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.Task;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Condition;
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

  private static final Field<Long> WRITES_SOURCE = Fields.number("writes_source");

  /** Where a task stands. */
  public enum State {
    RUNNING,
    /**
     * A sensor or an approval waits. For the download, what the run depends on is not there yet.
     */
    WAITING,
    DONE,
    BLOCKED,
    FAILED,
    SKIPPED,
    UPSTREAM_FAILED;

    public static State of(Ending ending) {
      return switch (ending) {
        case DONE -> DONE;
        case SKIPPED -> SKIPPED;
        case UPSTREAM_FAILED -> UPSTREAM_FAILED;
        case FAILED, FAILED_ALLOWED -> FAILED;
      };
    }

    public boolean hasEnded() {
      return this != RUNNING && this != WAITING;
    }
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
    return where(RUN_ID.eq(runId));
  }

  public Optional<Entry> find(String runId, String task) {
    return where(RUN_ID.eq(runId).and(TASK.eq(task))).stream().findAny();
  }

  public List<Entry> itemsOf(String runId, String task) {
    return where(Outputs.itemsOf(runId, task));
  }

  public List<Entry> in(String runId, State state) {
    return where(RUN_ID.eq(runId).and(STATE.eq(state)));
  }

  /** Removes the entry of a task, with its output, even if it is done. */
  public void remove(String runId, String task) {
    sql.deleteFrom(TASKS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
    new Outputs(sql).put(runId, task, null);
  }

  /** Keeps these tasks, and their items, from being forgotten when a new file comes. */
  public void keepThroughDownload(String runId, List<String> tasks) {
    for (String task : tasks) {
      sql.update(TASKS)
          .set(WRITES_SOURCE, 1L)
          .where(RUN_ID.eq(runId).and(TASK.eq(task)).or(Outputs.itemsOf(runId, task)))
          .execute();
    }
  }

  private List<Entry> where(Condition condition) {
    return sql.select(TASK, STATE, FINGERPRINT, ROWS, STARTED_AT, FINISHED_AT)
        .from(TASKS)
        .where(condition)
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

  public boolean hasEnded(String runId, String task) {
    return find(runId, task).filter(entry -> entry.state().hasEnded()).isPresent();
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

  /**
   * Fails the tasks that are on record as running or waiting, but for a download that was held
   * back.
   */
  public void failRunning(String runId, Instant now) {
    sql.update(TASKS)
        .set(STATE, State.FAILED)
        .set(FINISHED_AT, now)
        .where(
            RUN_ID.eq(runId),
            STATE.eq(State.RUNNING).or(STATE.eq(State.WAITING).and(TASK.ne(Task.DOWNLOAD))))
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

  public void finish(
      String runId, String task, State state, @Nullable Long rows, @Nullable Instant now) {
    sql.update(TASKS)
        .set(STATE, state)
        .set(ROWS, rows)
        .set(FINISHED_AT, now)
        .where(RUN_ID.eq(runId), TASK.eq(task))
        .execute();
  }

  void forget(String runId) {
    Condition undone = RUN_ID.eq(runId).and(TASK.ne(Task.DOWNLOAD)).and(WRITES_SOURCE.eq(0L));
    sql.deleteFrom(Fields.table("outputs"))
        .where(RUN_ID.eq(runId), TASK.in(DSL.select(TASK).from(TASKS).where(undone)))
        .execute();
    sql.deleteFrom(TASKS).where(undone).execute();
    new Runs(sql)
        .find(runId)
        .ifPresent(run -> new Decisions(sql).forgetBefore(runId, run.startedAt()));
  }
}
