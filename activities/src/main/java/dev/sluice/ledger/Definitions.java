package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.PIPELINE;

import dev.sluice.pipeline.Definition;
import dev.sluice.support.Json;
import dev.sluice.warehouse.TableName;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** Each version of a pipeline's files that a run has used. */
public final class Definitions {
  private static final Table<Record> DEFINITIONS = Fields.table("definitions");
  private static final Field<String> HASH = Fields.text("hash");
  private static final Field<String> FILES = Fields.text("files");

  private final DSLContext sql;

  Definitions(DSLContext sql) {
    this.sql = sql;
  }

  public void put(Definition definition) {
    if (!sql.fetchExists(DEFINITIONS, HASH.eq(definition.hash()))) {
      sql.insertInto(DEFINITIONS, HASH, PIPELINE, FILES)
          .values(definition.hash(), definition.pipeline(), Json.write(definition.files()))
          .onConflictDoNothing()
          .execute();
    }
  }

  public Optional<Definition> find(String hash) {
    return sql.select(PIPELINE, FILES)
        .from(DEFINITIONS)
        .where(HASH.eq(hash))
        .fetchOptional(row -> new Definition(row.value1(), Json.readMap(row.value2())));
  }

  /** Returns every table and view that a version of the pipeline has had a model for. */
  public Set<TableName> tablesEverOf(String pipeline) {
    return sql.select(FILES).from(DEFINITIONS).where(PIPELINE.eq(pipeline)).fetch(FILES).stream()
        .flatMap(files -> new Definition(pipeline, Json.readMap(files)).tables().stream())
        .collect(Collectors.toSet());
  }
}
