package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.SOURCE;

import com.google.common.collect.Iterables;
import dev.sluice.support.Json;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;

/**
 * Each pipeline as it was last run, against which a change of its names or its interval is seen.
 */
public final class KnownPipelines {
  private static final Table<Record> PIPELINES = Fields.table("pipelines");
  private static final Field<String> DEFINITION = Fields.text("definition");
  private static final Field<String> VARS = Fields.text("vars");
  private static final Field<Instant> FILE_REPLACED_AT = Fields.time("file_replaced_at");
  private static final Field<Long> SURVEYED = Fields.number("surveyed");
  private static final Field<String> SETTLED = Fields.text("settled");

  private static final List<String> TABLES_BY_PIPELINE =
      List.of(
          "runs",
          "attempts",
          "intervals",
          "files",
          "accounts",
          "acceptances",
          "incidents",
          "subscriptions",
          "source_columns",
          "dropped_files",
          "exports",
          "models",
          "pipelines");

  private final DSLContext sql;

  KnownPipelines(DSLContext sql) {
    this.sql = sql;
  }

  public Optional<Runs.Version> find(String pipeline) {
    return sql.select(DEFINITION, VARS)
        .from(PIPELINES)
        .where(PIPELINE.eq(pipeline))
        .fetchOptional(row -> new Runs.Version(row.value1(), Json.readMap(row.value2())));
  }

  public void put(String pipeline, Runs.Version version) {
    String vars = Json.write(version.vars());
    sql.insertInto(PIPELINES, PIPELINE, DEFINITION, VARS, FILE_REPLACED_AT, SURVEYED)
        .values(pipeline, version.definition(), vars, Instant.EPOCH, 1L)
        .onConflict(PIPELINE)
        .doUpdate()
        .set(DEFINITION, version.definition())
        .set(VARS, vars)
        .execute();
  }

  /** Holds up every other transaction that locks or puts this pipeline, until this one ends. */
  public void lock(String pipeline) {
    sql.update(PIPELINES).set(SURVEYED, SURVEYED).where(PIPELINE.eq(pipeline)).execute();
  }

  /** Returns when a file of the pipeline last took the place of one with other content. */
  public Instant fileReplacedAt(String pipeline) {
    return sql.select(FILE_REPLACED_AT)
        .from(PIPELINES)
        .where(PIPELINE.eq(pipeline))
        .fetchOptional(FILE_REPLACED_AT)
        .orElse(Instant.EPOCH);
  }

  void noteReplacedFile(String pipeline, Instant time) {
    sql.update(PIPELINES).set(FILE_REPLACED_AT, time).where(PIPELINE.eq(pipeline)).execute();
  }

  /** Returns the pipelines that were last run by a release which recorded no slices. */
  public List<String> unsurveyed() {
    return sql.select(PIPELINE).from(PIPELINES).where(SURVEYED.eq(0L)).fetch(PIPELINE);
  }

  public void markSurveyed(String pipeline) {
    sql.update(PIPELINES).set(SURVEYED, 1L).where(PIPELINE.eq(pipeline)).execute();
  }

  /** Gives everything of one pipeline to another name, which has no intervals yet. */
  public void rename(String from, String to) {
    sql.transaction(
        transaction -> {
          DSLContext tx = transaction.dsl();
          for (String name : TABLES_BY_PIPELINE) {
            tx.deleteFrom(Fields.table(name)).where(PIPELINE.eq(to)).execute();
            tx.update(Fields.table(name)).set(PIPELINE, to).where(PIPELINE.eq(from)).execute();
          }
          tx.update(Fields.table("subscriptions"))
              .set(Fields.text("upstream"), to)
              .where(Fields.text("upstream").eq(from))
              .execute();
          new Marks(tx).renameAll("stream/" + from + "/", "stream/" + to + "/");
        });
  }

  /**
   * Gives the files and accounts of one source to another name. A collector may have landed files
   * under it already.
   */
  public void renameSource(String pipeline, String from, String to) {
    sql.transaction(
        transaction -> {
          DSLContext tx = transaction.dsl();
          List<String> replaced = List.of("source_columns", "dropped_files");
          replaced.forEach(
              name ->
                  tx.deleteFrom(Fields.table(name))
                      .where(PIPELINE.eq(pipeline), SOURCE.eq(to))
                      .execute());
          for (String name : Iterables.concat(replaced, List.of("files", "accounts"))) {
            tx.update(Fields.table(name))
                .set(SOURCE, to)
                .where(PIPELINE.eq(pipeline), SOURCE.eq(from))
                .execute();
          }
          tx.update(Fields.table("intervals"))
              .set(SETTLED, DSL.replace(SETTLED, '"' + from + "\":", '"' + to + "\":"))
              .where(PIPELINE.eq(pipeline))
              .execute();
          String cursor = "stream/" + pipeline + "/cursor/";
          new Marks(tx).renameAll(cursor + from + "/", cursor + to + "/");
        });
  }
}
