package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;
import static dev.sluice.ledger.Fields.TABLE_NAME;
import static dev.sluice.ledger.Fields.TICKET;

import dev.sluice.support.Json;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/**
 * Records a publish in two steps, one before the warehouse commits and one after. A crash between
 * them leaves the slices stale, so the ledger never vouches for rows that a table may not hold.
 *
 * <p>Tickets put builds and publishes in order. A build takes one before it reads its inputs, and a
 * publish takes one as it begins.
 */
public final class Publications {
  private static final Table<Record> BUILDS = Fields.table("builds");
  private static final Table<Record> TICKETS = Fields.table("tickets");
  private static final Field<String> PLAN = Fields.text("plan");
  private static final Field<Long> ISSUED = Fields.number("issued");

  /** The layout of a table while all of it is being replaced. No model has it. */
  private static final String BEING_REPLACED = "being replaced";

  /**
   * What a publish changes.
   *
   * @param build the ticket of the build
   * @param slices in the state that each has afterwards
   * @param whole whether the slices are all that the table has afterwards
   * @param allParts whether the parts are all that the table has afterwards
   */
  public record Publication(
      TableName table,
      String pipeline,
      String layout,
      String runId,
      long build,
      List<Slice> slices,
      boolean whole,
      List<Part> parts,
      boolean allParts,
      List<Landings.Landing> landings) {}

  private final DSLContext sql;

  Publications(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns a number higher than any before. */
  public long nextTicket() {
    return sql.transactionResult(tx -> nextTicket(tx.dsl()));
  }

  private static long nextTicket(DSLContext tx) {
    tx.update(TICKETS).set(ISSUED, ISSUED.plus(1)).execute();
    return tx.select(ISSUED).from(TICKETS).fetchSingle().value1();
  }

  /** For a ledger that was restored: no ticket that the warehouse has seen is issued again. */
  public void skipTickets(long upTo) {
    sql.update(TICKETS).set(ISSUED, upTo).where(ISSUED.lt(upTo)).execute();
  }

  /** Keeps the plan of a build for its gate, until the run ends. */
  public void keepPlan(long build, String runId, Object plan) {
    sql.insertInto(BUILDS, TICKET, RUN_ID, PLAN)
        .values(build, runId, Json.writeRecord(plan))
        .execute();
  }

  public <T> Optional<T> plan(long build, Class<T> type) {
    return sql.select(PLAN)
        .from(BUILDS)
        .where(TICKET.eq(build))
        .fetchOptional(row -> Json.readRecord(row.value1(), type));
  }

  void forgetPlans(String runId) {
    sql.deleteFrom(BUILDS).where(RUN_ID.eq(runId)).execute();
  }

  /**
   * Returns the publish's ticket, or nothing if its run has ended or a build with newer inputs has
   * got there first.
   */
  public OptionalLong begin(Publication publication) {
    TableName table = publication.table();
    long build = publication.build();
    return sql.transactionResult(
        transaction -> {
          DSLContext tx = transaction.dsl();
          Models models = new Models(tx);
          Slices slices = new Slices(tx);
          models.register(table, publication.pipeline(), publication.layout());
          models.lock(table);
          Models.Entry entry = models.find(table).orElseThrow();
          boolean overtaken =
              (entry.begunBuild() != build
                      && (publication.whole() ? entry.begun() : entry.swapped()) > build)
                  || Window.join(publication.slices().stream().map(Slice::span).toList()).stream()
                      .anyMatch(span -> slices.overtake(table, span, build));
          if (overtaken || !tx.fetchExists(BUILDS, TICKET.eq(build))) {
            return OptionalLong.empty();
          }
          long ticket = nextTicket(tx);
          models.begin(table, build, ticket, publication.whole());
          if (publication.whole()) {
            models.setLayout(table, BEING_REPLACED);
            tx.deleteFrom(Slices.SLICES).where(TABLE_NAME.eq(table.toString())).execute();
          }
          // A slice is known to yield before its rows appear, so no later writer can miss that.
          slices.put(
              table,
              publication.slices().stream()
                  .map(
                      slice ->
                          slice.state() == Slice.State.YIELDED
                              ? slice
                              : slice.in(Slice.State.PUBLISHING))
                  .toList(),
              build,
              ticket);
          if (!publication.allParts()) {
            new Parts(tx).begin(table, publication.parts(), ticket, publication.runId());
          }
          new Landings(tx).add(table, publication.landings());
          return OptionalLong.of(ticket);
        });
  }

  /**
   * Records that the warehouse has committed. Whatever a later publish has begun on is left to that
   * one.
   */
  public void complete(Publication publication, long ticket) {
    TableName table = publication.table();
    sql.transaction(
        transaction -> {
          DSLContext tx = transaction.dsl();
          Models models = new Models(tx);
          models.lock(table);
          models.complete(table, ticket);
          if (models.find(table).filter(entry -> entry.swapped() <= ticket).isEmpty()) {
            return;
          }
          Landings landings = new Landings(tx);
          if (publication.whole()) {
            models.handOver(table, publication.pipeline(), publication.layout());
            tx.deleteFrom(Landings.LANDINGS).where(TABLE_NAME.eq(table.toString())).execute();
          }
          if (publication.allParts()) {
            tx.deleteFrom(Parts.PARTS)
                .where(TABLE_NAME.eq(table.toString()), TICKET.lt(ticket))
                .execute();
            models.noteNewParts(table, publication.runId());
          }
          List<Instant> finished = new Slices(tx).finish(table, publication.slices(), ticket);
          Set<Instant> mine = Set.copyOf(finished);
          landings.forget(table, finished);
          landings.add(
              table,
              publication.landings().stream()
                  .filter(landing -> mine.contains(landing.slice()))
                  .toList());
          new Parts(tx).finish(table, publication.parts(), ticket, publication.runId());
        });
  }

  /**
   * Records what a table was found to hold. Slices and parts that a publish has recorded stay as
   * they are.
   */
  public void adopt(
      TableName table, List<Slice> slices, List<Part> parts, List<Landings.Landing> landings) {
    sql.transaction(
        tx -> {
          new Slices(tx.dsl()).put(table, slices, 0, 0);
          new Parts(tx.dsl()).finish(table, parts, 0, "");
          new Landings(tx.dsl()).add(table, landings);
        });
  }
}
