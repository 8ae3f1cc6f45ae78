package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import dev.sluice.support.Values;
import dev.sluice.workflow.Task;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;

/** The marks that people have given to tasks, and their answers to approvals. */
public final class Decisions {
  private static final Table<Record> DECISIONS = Fields.table("decisions");
  private static final Field<String> TASK = Fields.text("task");
  private static final Field<Tasks.State> STATE = Fields.choice("state", Tasks.State.class);
  private static final Field<String> REASON = Fields.text("reason");
  private static final Field<String> AUTHOR = Fields.text("author");
  private static final Field<Instant> DECIDED_AT = Fields.time("decided_at");

  /** {@code state} is done, skipped or failed. */
  public record Decision(String task, Tasks.State state, String reason, String author, Instant at) {
    public String words() {
      return "marked "
          + Values.label(state)
          + " by "
          + author
          + (reason.isBlank() ? "" : ": " + reason);
    }
  }

  private final DSLContext sql;

  Decisions(DSLContext sql) {
    this.sql = sql;
  }

  public void put(String runId, Decision decision) {
    sql.insertInto(DECISIONS, RUN_ID, TASK, STATE, REASON, AUTHOR, DECIDED_AT)
        .values(
            runId,
            decision.task(),
            decision.state(),
            decision.reason(),
            decision.author(),
            decision.at())
        .onConflict(RUN_ID, TASK)
        .doUpdate()
        .setAllToExcluded()
        .execute();
  }

  public List<Decision> of(String runId) {
    return sql.select(TASK, STATE, REASON, AUTHOR, DECIDED_AT)
        .from(DECISIONS)
        .where(RUN_ID.eq(runId))
        .orderBy(DECIDED_AT)
        .fetch(Records.mapping(Decision::new));
  }

  /**
   * Returns the latest that bears on a task or an item. One for a mapped task holds for its items.
   */
  public Optional<Decision> find(String runId, String name) {
    return of(runId).stream()
        .filter(
            decision ->
                decision.task().equals(name) || decision.task().equals(Task.withoutItem(name)))
        .reduce((earlier, later) -> later);
  }

  /** Removes those that a run took over from an earlier one. */
  void forgetBefore(String runId, Instant time) {
    sql.deleteFrom(DECISIONS).where(RUN_ID.eq(runId), DECIDED_AT.lt(time)).execute();
  }
}
