package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.TABLE_NAME;

import dev.sluice.warehouse.TableName;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** The tables and views that pipelines have published, whether or not a model still makes them. */
public final class Models {
  /**
   * The layout of a table whose slices cannot be built upon, although its parts hold. Its next
   * build is a whole one.
   */
  public static final String UNKNOWN_LAYOUT = "";

  private static final Table<Record> MODELS = Fields.table("models");
  private static final Field<String> LAYOUT = Fields.text("layout");
  private static final Field<Long> BEGUN = Fields.number("begun");
  private static final Field<Long> BEGUN_BUILD = Fields.number("begun_build");
  private static final Field<Long> COMPLETED = Fields.number("completed");
  private static final Field<Long> SWAPPED = Fields.number("swapped");
  private static final Field<String> SWAP_RUN = Fields.text("swap_run");

  /**
   * A table's row. The numbers are tickets.
   *
   * @param begun the last publish that began
   * @param begunBuild the build whose publish that was
   * @param completed the highest publish that is known to have happened
   * @param swapped the last publish of the whole table that began
   * @param swapRun the last run that replaced all of the table's parts
   */
  public record Entry(
      TableName table,
      String pipeline,
      String layout,
      long begun,
      long begunBuild,
      long completed,
      long swapped,
      String swapRun) {}

  private final DSLContext sql;

  Models(DSLContext sql) {
    this.sql = sql;
  }

  public Optional<Entry> find(TableName table) {
    return where(TABLE_NAME.eq(table.toString())).stream().findFirst();
  }

  public List<Entry> of(String pipeline) {
    return where(PIPELINE.eq(pipeline));
  }

  public List<Entry> all() {
    return where(DSL.trueCondition());
  }

  /** Does nothing if the table is on record already. */
  public void register(TableName table, String pipeline, String layout) {
    sql.insertInto(
            MODELS, TABLE_NAME, PIPELINE, LAYOUT, BEGUN, BEGUN_BUILD, COMPLETED, SWAPPED, SWAP_RUN)
        .values(table.toString(), pipeline, layout, 0L, 0L, 0L, 0L, "")
        .onConflictDoNothing()
        .execute();
  }

  public void setLayout(TableName table, String layout) {
    sql.update(MODELS).set(LAYOUT, layout).where(is(table)).execute();
  }

  /** Takes the warehouse's word for how far the table has come. */
  public void restamp(TableName table, long ticket) {
    sql.update(MODELS).set(BEGUN, ticket).set(COMPLETED, ticket).where(is(table)).execute();
  }

  /** Removes all that the ledger knows of a table. */
  public void forget(TableName table) {
    sql.transaction(
        tx -> {
          Stream.of(MODELS, Slices.SLICES, Parts.PARTS, Landings.LANDINGS)
              .forEach(rows -> tx.dsl().deleteFrom(rows).where(is(table)).execute());
          tx.dsl()
              .deleteFrom(Fields.table("accounts"))
              .where(Fields.text("step").eq(table.toString()))
              .execute();
        });
  }

  /** Makes other transactions on the table wait until this one ends. */
  void lock(TableName table) {
    sql.update(MODELS).set(BEGUN, BEGUN).where(is(table)).execute();
  }

  void begin(TableName table, long build, long ticket, boolean whole) {
    sql.update(MODELS)
        .set(BEGUN, ticket)
        .set(BEGUN_BUILD, build)
        .set(SWAPPED, whole ? DSL.val(ticket) : SWAPPED)
        .where(is(table))
        .execute();
  }

  void complete(TableName table, long ticket) {
    sql.update(MODELS).set(COMPLETED, ticket).where(is(table), COMPLETED.lt(ticket)).execute();
  }

  void handOver(TableName table, String pipeline, String layout) {
    sql.update(MODELS).set(PIPELINE, pipeline).set(LAYOUT, layout).where(is(table)).execute();
  }

  void noteNewParts(TableName table, String runId) {
    sql.update(MODELS).set(SWAP_RUN, runId).where(is(table)).execute();
  }

  private static Condition is(TableName table) {
    return TABLE_NAME.eq(table.toString());
  }

  private List<Entry> where(Condition condition) {
    return sql.select(
            TABLE_NAME, PIPELINE, LAYOUT, BEGUN, BEGUN_BUILD, COMPLETED, SWAPPED, SWAP_RUN)
        .from(MODELS)
        .where(condition)
        .orderBy(TABLE_NAME)
        .fetch(
            row ->
                new Entry(
                    TableName.parse(row.value1()),
                    row.value2(),
                    row.value3(),
                    row.value4(),
                    row.value5(),
                    row.value6(),
                    row.value7(),
                    row.value8()));
  }
}
