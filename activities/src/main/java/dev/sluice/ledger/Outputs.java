package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;

import com.google.common.collect.Lists;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** What tasks hand on to later ones, and the items that mapped tasks run over. Both are JSON. */
public final class Outputs {
  private static final Table<Record> OUTPUTS = Fields.table("outputs");
  private static final Table<Record> ITEMS = Fields.table("items");
  private static final Field<String> TASK = Fields.text("task");
  private static final Field<String> VALUE = Fields.text("value");
  private static final Field<Integer> POSITION = Fields.integer("position");

  private final DSLContext sql;

  Outputs(DSLContext sql) {
    this.sql = sql;
  }

  /** With no value, it removes the one that the task had. */
  public void put(String runId, String task, @Nullable String value) {
    sql.deleteFrom(OUTPUTS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
    if (value != null) {
      sql.insertInto(OUTPUTS, RUN_ID, TASK, VALUE)
          .values(runId, task, value)
          .onConflictDoNothing()
          .execute();
    }
  }

  public Optional<String> find(String runId, String task) {
    return sql.select(VALUE)
        .from(OUTPUTS)
        .where(RUN_ID.eq(runId), TASK.eq(task))
        .fetchOptional(VALUE);
  }

  /** Returns the outputs of a mapped task's items, by the name of each. */
  public Map<String, String> ofItems(String runId, String task) {
    return sql.select(TASK, VALUE).from(OUTPUTS).where(itemsOf(runId, task)).fetchMap(TASK, VALUE);
  }

  public long lengthOfItems(String runId, String task) {
    return sql.select(Fields.total(DSL.length(VALUE).cast(Long.class)))
        .from(OUTPUTS)
        .where(itemsOf(runId, task))
        .fetchSingle()
        .value1();
  }

  /** Gives a run the outputs that these tasks and items had in an earlier one. */
  public void copy(String fromRun, String toRun, List<String> tasks) {
    for (List<String> some : Lists.partition(tasks, 500)) {
      sql.insertInto(OUTPUTS, RUN_ID, TASK, VALUE)
          .select(
              DSL.select(DSL.val(toRun), TASK, VALUE)
                  .from(OUTPUTS)
                  .where(RUN_ID.eq(fromRun), TASK.in(some)))
          .onConflictDoNothing()
          .execute();
    }
  }

  public void putItems(String runId, String task, List<String> values) {
    sql.deleteFrom(ITEMS).where(RUN_ID.eq(runId), TASK.eq(task)).execute();
    int position = 0;
    for (List<String> some : Lists.partition(values, 200)) {
      var insert = sql.insertInto(ITEMS, RUN_ID, TASK, POSITION, VALUE);
      for (String value : some) {
        insert = insert.values(runId, task, position++, value);
      }
      insert.execute();
    }
  }

  public List<String> items(String runId, String task) {
    return sql.select(VALUE)
        .from(ITEMS)
        .where(RUN_ID.eq(runId), TASK.eq(task))
        .orderBy(POSITION)
        .fetch(VALUE);
  }

  public Optional<String> item(String runId, String task, int position) {
    return sql.select(VALUE)
        .from(ITEMS)
        .where(RUN_ID.eq(runId), TASK.eq(task), POSITION.eq(position))
        .fetchOptional(VALUE);
  }

  static Condition itemsOf(String runId, String task) {
    return RUN_ID.eq(runId).and(TASK.startsWith(task + "["));
  }
}
