package dev.sluice.ledger;

import com.google.common.collect.Iterables;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** Which version of each span of its table an export task has written. */
public final class Exports {
  private static final Table<Record> EXPORTS = Fields.table("exports");
  private static final Field<String> TASK = Fields.text("task");
  private static final Field<String> VERSION = Fields.text("version");

  /** No table has this span. */
  private static final Window WHOLE_TASK = Window.moment(Window.ALWAYS.from());

  private final DSLContext sql;

  Exports(DSLContext sql) {
    this.sql = sql;
  }

  public Map<Window, String> versions(String pipeline, String task) {
    return sql.select(Fields.SPAN_FROM, Fields.SPAN_TO, VERSION)
        .from(EXPORTS)
        .where(Fields.PIPELINE.eq(pipeline), TASK.eq(task), Fields.SPAN_TO.ne(WHOLE_TASK.to()))
        .fetchMap(row -> new Window(row.value1(), row.value2()), row -> row.value3());
  }

  /**
   * Returns the state of its table and settings when the task last began a run that it finished.
   */
  public Optional<String> caughtUpWith(String pipeline, String task) {
    return sql.select(VERSION)
        .from(EXPORTS)
        .where(Fields.PIPELINE.eq(pipeline), TASK.eq(task), Fields.SPAN_TO.eq(WHOLE_TASK.to()))
        .fetchOptional(VERSION);
  }

  public void noteCaughtUp(String pipeline, String task, String state) {
    put(pipeline, task, Map.of(WHOLE_TASK, state));
  }

  public void put(String pipeline, String task, Map<Window, String> versions) {
    for (List<Map.Entry<Window, String>> some : Iterables.partition(versions.entrySet(), 500)) {
      var insert =
          sql.insertInto(EXPORTS, Fields.PIPELINE, TASK, Fields.SPAN_FROM, Fields.SPAN_TO, VERSION);
      for (Map.Entry<Window, String> span : some) {
        insert =
            insert.values(
                pipeline, task, span.getKey().from(), span.getKey().to(), span.getValue());
      }
      insert
          .onConflict(Fields.PIPELINE, TASK, Fields.SPAN_FROM, Fields.SPAN_TO)
          .doUpdate()
          .setAllToExcluded()
          .execute();
    }
  }
}
