package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import java.time.Instant;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** The slots of named pools, which all workers share, and the tasks that wait for one. */
public final class Pools {
  private static final Table<Record> SLOTS = Fields.table("pool_slots");
  private static final Table<Record> WAITERS = Fields.table("pool_waiters");
  private static final Field<String> POOL = Fields.text("pool");
  private static final Field<Long> SLOT = Fields.number("slot");
  private static final Field<String> TASK = Fields.text("task");
  private static final Field<Long> PRIORITY = Fields.number("priority");
  private static final Field<Instant> READY_AT = Fields.time("ready_at");

  /**
   * A task that wants a slot. The highest priority is served first, then whichever was ready first.
   */
  public record Waiter(String pool, String runId, String task, long priority, Instant readyAt) {}

  private final DSLContext sql;

  Pools(DSLContext sql) {
    this.sql = sql;
  }

  /** Puts the task in the pool's queue. Joining again keeps its place. */
  public void join(Waiter waiter) {
    sql.insertInto(WAITERS, RUN_ID, TASK, POOL, PRIORITY, READY_AT)
        .values(waiter.runId(), waiter.task(), waiter.pool(), waiter.priority(), waiter.readyAt())
        .onConflictDoNothing()
        .execute();
  }

  /** Returns how many tasks are to be served before this one. */
  public int ahead(Waiter waiter) {
    return sql.fetchCount(
        WAITERS,
        POOL.eq(waiter.pool()),
        PRIORITY
            .gt(waiter.priority())
            .or(
                PRIORITY
                    .eq(waiter.priority())
                    .and(
                        DSL.row(READY_AT, RUN_ID, TASK)
                            .lt(waiter.readyAt(), waiter.runId(), waiter.task()))));
  }

  /** Returns whether a task that has joined has a slot now. Asking again takes no second one. */
  public boolean take(Waiter waiter, int size) {
    Condition own = RUN_ID.eq(waiter.runId()).and(TASK.eq(waiter.task()));
    boolean has = sql.fetchExists(SLOTS, own);
    // A waiter leaves the queue after it has taken a slot, so reading in this order misses none.
    int ahead = has ? 0 : ahead(waiter);
    Set<Long> taken = sql.select(SLOT).from(SLOTS).where(POOL.eq(waiter.pool())).fetchSet(SLOT);
    for (long slot = 0; !has && slot < size && taken.size() + ahead < size; slot++) {
      has =
          !taken.contains(slot)
              && sql.insertInto(SLOTS, POOL, SLOT, RUN_ID, TASK)
                      .values(waiter.pool(), slot, waiter.runId(), waiter.task())
                      .onConflictDoNothing()
                      .execute()
                  == 1;
    }
    if (has) {
      sql.deleteFrom(WAITERS).where(own).execute();
    }
    return has;
  }

  /** Gives up the task's slot, or its place in the queue. */
  public void free(String runId, String task) {
    sql.deleteFrom(WAITERS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
    sql.deleteFrom(SLOTS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
  }

  /** Frees what closed runs still hold. A command that is still being stopped keeps its slot. */
  public void freeOfClosedRuns() {
    sql.deleteFrom(WAITERS).where(RUN_ID.notIn(Runs.idsOfOpenRuns())).execute();
    sql.deleteFrom(SLOTS)
        .where(
            RUN_ID.notIn(Runs.idsOfOpenRuns()),
            DSL.row(RUN_ID, TASK)
                .notIn(
                    DSL.select(RUN_ID, TASK)
                        .from(CommandAttempts.ATTEMPTS)
                        .where(CommandAttempts.STATE.eq(Attempt.State.RUNNING))))
        .execute();
  }
}
