package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;

import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** The open incidents: what people have been alerted to, and has not recovered yet. */
public final class Incidents {
  private static final Table<Record> INCIDENTS = Fields.table("incidents");
  private static final Field<String> ID = Fields.text("id");
  private static final Field<Kind> KIND = Fields.choice("kind", Kind.class);
  private static final Field<String> BATCH = Fields.text("batch");
  private static final Field<Instant> FROM = Fields.time("window_from");
  private static final Field<Instant> TO = Fields.time("window_to");

  /** What went wrong. */
  public enum Kind {
    BLOCKED,
    FAILED,
    LATE,
    /** The schedule's ticks fail before they reach a run. */
    STALLED,
    /** A stream has sent nothing for too long. */
    SILENT,
    DRIFT,
    /** Temporal keeps retrying a workflow task. */
    FAILING_WORKFLOW,
    /** Work waits on a task queue that no worker polls. */
    UNSERVED_QUEUE,
    FULL_DISK,
    /** A source has had files looked for under its URL, and none found. */
    NEVER_FOUND,
    /** The pipeline's files have a mistake. */
    UNREADABLE,
    /** The workers of a project that is not deployed have different files. */
    MIXED_FILES
  }

  /** {@code batch} is the backfill that it began in, whose further troubles it takes in. */
  public record Incident(String id, String pipeline, Kind kind, String batch, Window window) {}

  private final DSLContext sql;

  Incidents(DSLContext sql) {
    this.sql = sql;
  }

  public List<Incident> open(String pipeline) {
    return where(PIPELINE.eq(pipeline));
  }

  public List<Incident> ofKinds(Collection<Kind> kinds) {
    return where(KIND.in(kinds));
  }

  private List<Incident> where(Condition condition) {
    return sql.select(ID, PIPELINE, KIND, BATCH, FROM, TO)
        .from(INCIDENTS)
        .where(condition)
        .orderBy(FROM)
        .fetch(
            row ->
                new Incident(
                    row.value1(),
                    row.value2(),
                    row.value3(),
                    row.value4(),
                    new Window(row.value5(), row.value6())));
  }

  public void put(Incident incident) {
    sql.insertInto(INCIDENTS, ID, PIPELINE, KIND, BATCH, FROM, TO)
        .values(
            incident.id(),
            incident.pipeline(),
            incident.kind(),
            incident.batch(),
            incident.window().from(),
            incident.window().to())
        .onConflict(ID)
        .doUpdate()
        .setAllToExcluded()
        .execute();
  }

  public void close(Incident incident) {
    sql.deleteFrom(INCIDENTS).where(ID.eq(incident.id())).execute();
  }
}
