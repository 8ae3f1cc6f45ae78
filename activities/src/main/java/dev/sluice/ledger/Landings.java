package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.SPAN_FROM;
import static dev.sluice.ledger.Fields.TABLE_NAME;

import com.google.common.collect.Lists;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;

/** Where in a table each of its slices has an effect, when that is not in the slice's own span. */
public final class Landings {
  static final Table<Record> LANDINGS = Fields.table("landings");
  private static final Field<Instant> LANDED_AT = Fields.time("landed_at");

  /** The start of a slice, and of an hour or a day that it bears on. */
  public record Landing(Instant slice, Instant at) {}

  private final DSLContext sql;

  Landings(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns the landings of the slices that start in the windows. */
  public List<Landing> from(TableName table, List<Window> slices) {
    return where(table, SPAN_FROM, slices);
  }

  /** Returns the landings in the windows, of whichever slice. */
  public List<Landing> into(TableName table, List<Window> times) {
    return where(table, LANDED_AT, times);
  }

  private List<Landing> where(TableName table, Field<Instant> time, List<Window> windows) {
    return windows.stream()
        .flatMap(
            window ->
                sql
                    .select(SPAN_FROM, LANDED_AT)
                    .from(LANDINGS)
                    .where(TABLE_NAME.eq(table.toString()), Fields.between(time, window))
                    .fetch(Records.mapping(Landing::new))
                    .stream())
        .toList();
  }

  void add(TableName table, List<Landing> landings) {
    for (List<Landing> some : Lists.partition(landings, 500)) {
      var insert = sql.insertInto(LANDINGS, TABLE_NAME, SPAN_FROM, LANDED_AT);
      for (Landing landing : some) {
        insert = insert.values(table.toString(), landing.slice(), landing.at());
      }
      insert.onConflictDoNothing().execute();
    }
  }

  void forget(TableName table, List<Instant> slices) {
    Lists.partition(slices, 500)
        .forEach(
            some ->
                sql.deleteFrom(LANDINGS)
                    .where(TABLE_NAME.eq(table.toString()), SPAN_FROM.in(some))
                    .execute());
  }
}
