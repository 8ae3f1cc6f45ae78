package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import java.util.Set;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** The slots of named pools, which all workers share. */
public final class Pools {
  private static final Table<Record> SLOTS = Fields.table("pool_slots");
  private static final Field<String> POOL = Fields.text("pool");
  private static final Field<Long> SLOT = Fields.number("slot");
  private static final Field<String> TASK = Fields.text("task");

  private final DSLContext sql;

  Pools(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns whether the task has a slot now. Asking again takes no second one. */
  public boolean take(String pool, int size, String runId, String task) {
    Set<Long> taken = sql.select(SLOT).from(SLOTS).where(POOL.eq(pool)).fetchSet(SLOT);
    for (long slot = 0; slot < size && taken.size() < size; slot++) {
      if (!taken.contains(slot)
          && sql.insertInto(SLOTS, POOL, SLOT, RUN_ID, TASK)
                  .values(pool, slot, runId, task)
                  .onConflictDoNothing()
                  .execute()
              == 1) {
        return true;
      }
    }
    return sql.fetchExists(SLOTS, RUN_ID.eq(runId), TASK.eq(task));
  }

  public void free(String runId, String task) {
    sql.deleteFrom(SLOTS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
  }

  void freeAll(String runId) {
    sql.deleteFrom(SLOTS).where(RUN_ID.eq(runId)).execute();
  }
}
