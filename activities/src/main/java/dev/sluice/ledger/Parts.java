package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;
import static dev.sluice.ledger.Fields.SPAN_FROM;
import static dev.sluice.ledger.Fields.SPAN_TO;
import static dev.sluice.ledger.Fields.TABLE_NAME;
import static dev.sluice.ledger.Fields.TICKET;

import com.google.common.collect.Lists;
import dev.sluice.support.Hashes;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;

/**
 * The versions of each table's rows, as its children see them. {@link Publications} writes them.
 */
public final class Parts {
  static final Table<Record> PARTS = Fields.table("parts");
  private static final Field<Instant> ORIGIN = Fields.time("origin");
  private static final Field<Long> VERSION = Fields.number("version");
  private static final Field<Long> LIVE = Fields.number("live");
  private static final Field<Long> FINISHED = Fields.number("finished");

  /** A version has 40 bits, so that millions can be summed in the database. */
  private static final int VERSION_DIGITS = 10;

  private final DSLContext sql;

  Parts(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns the parts that overlap the window, oldest first, whether they are live or not. */
  public List<Part> in(TableName table, Window window) {
    return where(Fields.overlapping(PARTS, table, window));
  }

  /** Returns the parts that the slices which start in the window have made. */
  public List<Part> from(TableName table, Window origins) {
    return where(TABLE_NAME.eq(table.toString()).and(Fields.between(ORIGIN, origins)));
  }

  public List<Part> changedBy(TableName table, Collection<String> runIds) {
    return where(TABLE_NAME.eq(table.toString()).and(RUN_ID.in(runIds)));
  }

  /** Returns the parts whose last publish was not seen to its end. */
  public List<Part> unfinished(TableName table) {
    return where(TABLE_NAME.eq(table.toString()).and(FINISHED.eq(0L)));
  }

  /** Returns the sum of the versions of all the table's parts. */
  public long version(TableName table) {
    return sql.select(Fields.total(VERSION))
        .from(PARTS)
        .where(TABLE_NAME.eq(table.toString()))
        .fetchSingle()
        .value1();
  }

  public Optional<Window> extent(TableName table) {
    var ends =
        sql.select(DSL.min(SPAN_FROM), DSL.max(SPAN_TO))
            .from(PARTS)
            .where(TABLE_NAME.eq(table.toString()))
            .fetchSingle();
    return Optional.ofNullable(ends.value1()).map(from -> new Window(from, ends.value2()));
  }

  /**
   * Notes that the parts are about to change. Their children are stale from now on, but a new part
   * is not live until it is finished.
   */
  void begin(TableName table, List<Part> parts, long ticket, String runId) {
    for (List<Part> some : Lists.partition(parts, 500)) {
      insert(table, some, ticket, runId, false)
          .doUpdate()
          .set(VERSION, Fields.of(PARTS, VERSION).plus(1))
          .set(FINISHED, 0L)
          .set(TICKET, ticket)
          .set(RUN_ID, runId)
          .execute();
    }
  }

  /** Gives the parts new versions, except where a later ticket has them. */
  void finish(TableName table, List<Part> parts, long ticket, String runId) {
    for (List<Part> some : Lists.partition(parts, 500)) {
      insert(table, some, ticket, runId, true)
          .doUpdate()
          .setAllToExcluded()
          .where(Fields.of(PARTS, TICKET).le(ticket))
          .execute();
    }
  }

  private org.jooq.InsertOnConflictDoUpdateStep<Record> insert(
      TableName table, List<Part> parts, long ticket, String runId, boolean finished) {
    var insert =
        sql.insertInto(
            PARTS, TABLE_NAME, SPAN_FROM, SPAN_TO, ORIGIN, VERSION, LIVE, FINISHED, TICKET, RUN_ID);
    for (Part part : parts) {
      long version =
          finished
              ? Long.parseLong(
                  Hashes.of(ticket, part.span(), part.origin()).substring(0, VERSION_DIGITS), 16)
              : 0;
      insert =
          insert.values(
              table.toString(),
              part.span().from(),
              part.span().to(),
              part.origin(),
              version,
              finished && part.live() ? 1L : 0L,
              finished ? 1L : 0L,
              ticket,
              runId);
    }
    return insert.onConflict(TABLE_NAME, SPAN_FROM, ORIGIN);
  }

  private List<Part> where(Condition condition) {
    return sql.select(SPAN_FROM, SPAN_TO, ORIGIN, LIVE, VERSION)
        .from(PARTS)
        .where(condition)
        .orderBy(SPAN_FROM)
        .fetch(
            row ->
                new Part(
                    new Window(row.value1(), row.value2()),
                    row.value3(),
                    row.value4() != 0,
                    row.value5()));
  }
}
