package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;

import dev.sluice.support.Json;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.SelectConditionStep;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Every run, open or closed. */
public final class Runs {
  private static final Table<Record> RUNS = Fields.table("runs");
  private static final Field<String> ID = Fields.text("id");
  private static final Field<Instant> FROM = Fields.time("window_from");
  private static final Field<Instant> TO = Fields.time("window_to");
  private static final Field<String> WORKFLOW = Fields.text("workflow_id");
  private static final Field<String> BATCH = Fields.text("batch");
  private static final Field<String> OWNER = Fields.text("owner");
  private static final Field<String> DEFINITION = Fields.text("definition");
  private static final Field<String> VARS = Fields.text("vars");
  private static final Field<Long> FILES = Fields.number("downloaded_files");
  private static final Field<Long> BYTES = Fields.number("downloaded_bytes");
  private static final Field<Instant> STARTED_AT = Fields.time("started_at");
  private static final Field<Instant> FINISHED_AT = Fields.time("finished_at");
  private static final Field<Outcome> OUTCOME = Fields.choice("outcome", Outcome.class);
  private static final Field<String> MESSAGE = Fields.text("message");

  /** The files and variables that a run had. */
  public record Build(String definition, Map<String, String> vars) {}

  /**
   * The done intervals of one build: how many, and the time from the first to just after the last
   * one starts.
   */
  public record Built(Build build, long intervals, Window span) {}

  private final DSLContext sql;

  Runs(DSLContext sql) {
    this.sql = sql;
  }

  public void start(Run run, String workflowId, Instant now) {
    Batch batch = run.request().batch();
    sql.insertInto(
            RUNS,
            ID,
            PIPELINE,
            FROM,
            TO,
            WORKFLOW,
            BATCH,
            OWNER,
            DEFINITION,
            VARS,
            FILES,
            BYTES,
            STARTED_AT)
        .values(
            run.id(),
            run.pipeline(),
            run.window().from(),
            run.window().to(),
            workflowId,
            batch.id(),
            batch.owner(),
            run.definition(),
            Json.write(run.vars()),
            0L,
            0L,
            now)
        .onConflictDoNothing()
        .execute();
  }

  /** Closes the run. Any interval that it has not settled becomes failed. */
  public void finish(String id, RunRow.End end) {
    close(ID.eq(id), id, end);
  }

  /** Closes a run that can never close itself, unless it did so just now. */
  public void abandon(String id, RunRow.End end) {
    close(ID.eq(id).and(OUTCOME.isNull()), id, end);
  }

  private void close(Condition which, String id, RunRow.End end) {
    sql.transaction(
        tx -> {
          tx.dsl()
              .update(RUNS)
              .set(OUTCOME, end.outcome())
              .set(MESSAGE, end.message())
              .set(FINISHED_AT, end.at())
              .where(which)
              .execute();
          new Intervals(tx.dsl()).abandon(id);
          new Pools(tx.dsl()).freeAll(id);
        });
  }

  /** A download that ends after its run has opens the run again, so that it is not overlooked. */
  void countDownload(String id, long bytes) {
    sql.update(RUNS)
        .set(FILES, FILES.plus(1))
        .set(BYTES, BYTES.plus(bytes))
        .setNull(OUTCOME)
        .where(ID.eq(id))
        .execute();
  }

  public void note(String id, String note) {
    sql.update(RUNS).set(MESSAGE, note).where(ID.eq(id), OUTCOME.isNull()).execute();
  }

  public Optional<RunRow> find(String id) {
    return where(ID.eq(id)).stream().findFirst();
  }

  public List<RunRow> open() {
    return where(OUTCOME.isNull());
  }

  /** Returns the runs of one workflow: several, if it was reset. */
  public List<RunRow> ofWorkflow(String workflowId) {
    return where(WORKFLOW.eq(workflowId));
  }

  public List<RunRow> finishedIn(String batch, Instant since) {
    return where(BATCH.eq(batch).and(FINISHED_AT.ge(since)).and(OUTCOME.isNotNull()));
  }

  /** Returns the latest runs that begin in the window or reach into it, newest first. */
  public List<RunRow> latest(String pipeline, Window window, int most) {
    return select(PIPELINE.eq(pipeline).and(FROM.lt(window.to())).and(TO.gt(window.from())))
        .orderBy(STARTED_AT.desc(), ID)
        .limit(most)
        .fetch(Runs::row);
  }

  /** Counts the done intervals whose runs had other files than {@code definition}. */
  public List<Built> builtOtherwise(String pipeline, String definition, Window window) {
    Table<Record> intervals = Fields.table("intervals");
    Field<Instant> start = Fields.INTERVAL;
    return sql.select(DEFINITION, VARS, DSL.count(), DSL.min(start), DSL.max(start))
        .from(RUNS)
        .join(intervals)
        .on(Fields.RUN_ID.eq(ID))
        .where(
            Fields.of(RUNS, PIPELINE).eq(pipeline),
            DEFINITION.ne(definition),
            Fields.choice("state", IntervalState.class).eq(IntervalState.DONE),
            start.ge(window.from()),
            start.lt(window.to()))
        .groupBy(DEFINITION, VARS)
        .fetch(
            row ->
                new Built(
                    new Build(row.value1(), Json.readMap(row.value2())),
                    row.value3(),
                    new Window(row.value4(), row.value5().plusMillis(1))));
  }

  private List<RunRow> where(Condition condition) {
    return select(condition).orderBy(FROM, STARTED_AT).fetch(Runs::row);
  }

  private SelectConditionStep<? extends Record> select(Condition condition) {
    return sql.select(
            ID,
            PIPELINE,
            FROM,
            TO,
            WORKFLOW,
            BATCH,
            OWNER,
            DEFINITION,
            VARS,
            FILES,
            BYTES,
            STARTED_AT,
            FINISHED_AT,
            OUTCOME,
            MESSAGE)
        .from(RUNS)
        .where(condition);
  }

  private static RunRow row(Record row) {
    return new RunRow(
        row.get(ID),
        row.get(PIPELINE),
        new Window(row.get(FROM), row.get(TO)),
        row.get(WORKFLOW),
        row.get(BATCH),
        row.get(OWNER),
        row.get(DEFINITION),
        Json.readMap(row.get(VARS)),
        row.get(FILES),
        row.get(BYTES),
        row.get(STARTED_AT),
        row.get(OUTCOME) == null ? row.get(MESSAGE) : null,
        row.get(OUTCOME) == null
            ? null
            : new RunRow.End(row.get(OUTCOME), row.get(MESSAGE), row.get(FINISHED_AT)));
  }
}
