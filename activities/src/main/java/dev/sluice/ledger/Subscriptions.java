package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;

import dev.sluice.support.Json;
import dev.sluice.workflow.Run;
import java.util.List;
import java.util.Map;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** Which pipelines have run on another's tables, and so must hear when those change. */
public final class Subscriptions {
  private static final Table<Record> SUBSCRIPTIONS = Fields.table("subscriptions");
  private static final Field<String> UPSTREAM = Fields.text("upstream");
  private static final Field<String> DEFINITION = Fields.text("definition");
  private static final Field<String> VARS = Fields.text("vars");

  /** A pipeline as it was last run. */
  public record Subscriber(String pipeline, String definition, Map<String, String> vars) {}

  private final DSLContext sql;

  Subscriptions(DSLContext sql) {
    this.sql = sql;
  }

  public void put(String upstream, Run run) {
    sql.insertInto(SUBSCRIPTIONS, UPSTREAM, PIPELINE, DEFINITION, VARS)
        .values(upstream, run.pipeline(), run.definition(), Json.write(run.vars()))
        .onConflict(UPSTREAM, PIPELINE)
        .doUpdate()
        .setAllToExcluded()
        .execute();
  }

  public List<Subscriber> of(String upstream) {
    return sql.select(PIPELINE, DEFINITION, VARS)
        .from(SUBSCRIPTIONS)
        .where(UPSTREAM.eq(upstream))
        .orderBy(PIPELINE)
        .fetch(row -> new Subscriber(row.value1(), row.value2(), Json.readMap(row.value3())));
  }
}
