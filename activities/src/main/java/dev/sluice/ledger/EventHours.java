package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.INTERVAL;

import com.google.common.collect.Lists;
import dev.sluice.pipeline.Grain;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/**
 * The hours of event time that each interval's records have ever fallen in. They are where its rows
 * are to be found, and what its run must recompute downstream.
 */
public final class EventHours {
  private static final Table<Record> HOURS = Fields.table("event_hours");
  private static final Field<String> TABLE = Fields.text("table_name");
  private static final Field<Instant> HOUR = Fields.time("hour_start");

  /** More would make statements and payloads long. Wider spans cost more, and are still right. */
  private static final int MOST_SPANS = 200;

  private final DSLContext sql;

  EventHours(DSLContext sql) {
    this.sql = sql;
  }

  /** Each row has an interval's start, then an hour's. */
  public void add(TableName table, List<Row> rows) {
    for (List<Row> some : Lists.partition(rows, 500)) {
      var insert = sql.insertInto(HOURS, TABLE, INTERVAL, HOUR);
      for (Row row : some) {
        insert = insert.values(table.toString(), row.time(0), row.time(1));
      }
      insert.onConflictDoNothing().execute();
    }
  }

  /** Returns the hours of a window's records, widened to a grain. With none, that is the window. */
  public List<Window> of(TableName table, Window delivered, Grain grain) {
    List<Window> hours =
        sql.selectDistinct(HOUR)
            .from(HOURS)
            .where(
                TABLE.eq(table.toString()),
                INTERVAL.ge(delivered.from()),
                INTERVAL.lt(delivered.to()))
            .fetch(row -> Window.of(row.value1(), Duration.ofHours(1)));
    List<Window> spans =
        Window.join(
            (hours.isEmpty() ? List.of(Grain.HOUR.widen(delivered)) : hours)
                .stream().map(grain::widen).toList());
    return spans.size() <= MOST_SPANS ? spans : List.of(Window.span(spans));
  }

  /** Returns the hours of the window that any record has fallen in, whenever it was delivered. */
  public List<Instant> within(TableName table, Window window) {
    return sql.selectDistinct(HOUR)
        .from(HOURS)
        .where(TABLE.eq(table.toString()), HOUR.ge(window.from()), HOUR.lt(window.to()))
        .fetch(HOUR);
  }
}
