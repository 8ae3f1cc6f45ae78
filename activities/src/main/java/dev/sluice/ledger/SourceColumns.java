package dev.sluice.ledger;

import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** The columns of each source that declares none, as a header. */
public final class SourceColumns {
  private static final Table<Record> COLUMNS = Fields.table("source_columns");
  private static final Field<String> HEADER = Fields.text("header");

  private final DSLContext sql;

  SourceColumns(DSLContext sql) {
    this.sql = sql;
  }

  public Optional<String> find(String pipeline, String source) {
    return sql.select(HEADER).from(COLUMNS).where(of(pipeline, source)).fetchOptional(HEADER);
  }

  /** Returns false, and changes nothing, if the header is no longer {@code before}. */
  public boolean replace(String pipeline, String source, Optional<String> before, String header) {
    return before
            .map(
                known ->
                    sql.update(COLUMNS)
                        .set(HEADER, header)
                        .where(of(pipeline, source), HEADER.eq(known))
                        .execute())
            .orElseGet(
                () ->
                    sql.insertInto(COLUMNS, Fields.PIPELINE, Fields.SOURCE, HEADER)
                        .values(pipeline, source, header)
                        .onConflictDoNothing()
                        .execute())
        == 1;
  }

  private static Condition of(String pipeline, String source) {
    return Fields.PIPELINE.eq(pipeline).and(Fields.SOURCE.eq(source));
  }
}
