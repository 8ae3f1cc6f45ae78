package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.INTERVAL;
import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.RUN_ID;
import static java.util.Objects.requireNonNull;

import dev.sluice.pipeline.Check;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** What the gates found, and which failures a person has accepted. */
public final class CheckLog {
  private static final Table<Record> RESULTS = Fields.table("check_results");
  private static final Table<Record> PROFILES = Fields.table("profiles");
  private static final Table<Record> ACCEPTANCES = Fields.table("acceptances");
  private static final Field<String> TABLE = Fields.text("table_name");
  private static final Field<String> CHECK = Fields.text("check_name");
  private static final Field<Check.Severity> SEVERITY =
      Fields.choice("severity", Check.Severity.class);
  private static final Field<CheckResult.Status> STATUS =
      Fields.choice("status", CheckResult.Status.class);
  private static final Field<Double> VALUE = Fields.real("value");
  private static final Field<Double> THRESHOLD = Fields.real("threshold");
  private static final Field<String> DETAIL = Fields.text("detail");
  private static final Field<String> REASON = Fields.text("reason");
  private static final Field<Instant> CHECKED_AT = Fields.time("checked_at");
  private static final Field<String> COLUMN = Fields.text("column_name");
  private static final Field<Long> ROWS = Fields.number("row_count");
  private static final Field<Long> NULLS = Fields.number("null_count");

  private final DSLContext sql;

  CheckLog(DSLContext sql) {
    this.sql = sql;
  }

  public void record(String runId, List<CheckResult> results, List<ColumnProfile> profiles) {
    sql.transaction(
        tx -> {
          for (CheckResult result : results) {
            tx.dsl()
                .insertInto(
                    RESULTS,
                    RUN_ID,
                    TABLE,
                    CHECK,
                    SEVERITY,
                    STATUS,
                    VALUE,
                    THRESHOLD,
                    DETAIL,
                    REASON,
                    CHECKED_AT)
                .values(
                    runId,
                    result.table(),
                    result.check(),
                    result.severity(),
                    result.status(),
                    result.value(),
                    result.threshold(),
                    result.detail(),
                    result.reason(),
                    result.checkedAt())
                .onConflict(RUN_ID, TABLE, CHECK)
                .doUpdate()
                .setAllToExcluded()
                .execute();
          }
          for (ColumnProfile profile : profiles) {
            tx.dsl()
                .insertInto(PROFILES, RUN_ID, TABLE, COLUMN, ROWS, NULLS)
                .values(runId, profile.table(), profile.column(), profile.rows(), profile.nulls())
                .onConflict(RUN_ID, TABLE, COLUMN)
                .doUpdate()
                .setAllToExcluded()
                .execute();
          }
        });
  }

  public List<CheckResult> results(String runId) {
    return sql.select(TABLE, CHECK, SEVERITY, STATUS, VALUE, THRESHOLD, DETAIL, REASON, CHECKED_AT)
        .from(RESULTS)
        .where(RUN_ID.eq(runId))
        .orderBy(CHECKED_AT, TABLE, CHECK)
        .fetch(Records.mapping(CheckResult::new));
  }

  /** Counts the results of the runs that began since then. */
  public Map<CheckResult.Status, Integer> count(String pipeline, Instant since) {
    return sql.select(STATUS, DSL.count())
        .from(RESULTS)
        .where(
            RUN_ID.in(
                DSL.select(Fields.text("id"))
                    .from(Fields.table("runs"))
                    .where(PIPELINE.eq(pipeline), Fields.time("started_at").ge(since))))
        .groupBy(STATUS)
        .fetchMap(row -> row.value1(), row -> row.value2());
  }

  public List<ColumnProfile> profiles(String runId) {
    return sql.select(TABLE, COLUMN, ROWS, NULLS)
        .from(PROFILES)
        .where(RUN_ID.eq(runId))
        .orderBy(TABLE, COLUMN)
        .fetch(Records.mapping(ColumnProfile::new));
  }

  /** A profile of an earlier run. */
  public record Past(Window window, ColumnProfile profile) {}

  /** Returns the table's profiles in the latest runs that were done and ended by {@code before}. */
  public List<Past> past(String pipeline, String table, Instant before, int runs) {
    Field<Instant> from = Fields.time("window_from");
    Field<Instant> to = Fields.time("window_to");
    var latest =
        sql.select(Fields.text("id"), from, to)
            .from(Fields.table("runs"))
            .where(
                PIPELINE.eq(pipeline),
                Fields.choice("outcome", Outcome.class).eq(Outcome.DONE),
                from.lt(before),
                to.le(before))
            .andExists(
                DSL.selectOne().from(PROFILES).where(RUN_ID.eq(Fields.text("id")), TABLE.eq(table)))
            .orderBy(from.desc(), Fields.time("started_at").desc())
            .limit(runs)
            .fetchMap(row -> row.value1(), row -> new Window(row.value2(), row.value3()));
    return sql.select(RUN_ID, COLUMN, ROWS, NULLS)
        .from(PROFILES)
        .where(RUN_ID.in(latest.keySet()), TABLE.eq(table))
        .fetch(
            row ->
                new Past(
                    requireNonNull(latest.get(row.value1())),
                    new ColumnProfile(table, row.value2(), row.value3(), row.value4())));
  }

  public void accept(String pipeline, String check, Collection<Instant> intervals, String reason) {
    sql.transaction(
        tx -> {
          for (Instant interval : new TreeSet<>(intervals)) {
            tx.dsl()
                .insertInto(ACCEPTANCES, PIPELINE, INTERVAL, CHECK, REASON)
                .values(pipeline, interval, check, reason)
                .onConflict(PIPELINE, INTERVAL, CHECK)
                .doUpdate()
                .set(REASON, reason)
                .execute();
          }
        });
  }

  /** Returns the reason for each interval in which the check's failure is accepted. */
  public Map<Instant, String> acceptances(String pipeline, String check, Window window) {
    return sql.select(INTERVAL, REASON)
        .from(ACCEPTANCES)
        .where(Fields.within(pipeline, window), CHECK.eq(check))
        .orderBy(INTERVAL)
        .fetchMap(INTERVAL, REASON);
  }

  void forgetAcceptances(String pipeline, Instant interval) {
    sql.deleteFrom(ACCEPTANCES).where(PIPELINE.eq(pipeline), INTERVAL.eq(interval)).execute();
  }
}
