package dev.sluice.ledger;

import java.time.Instant;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Record1;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** The files that have arrived in each drop source. */
public final class DroppedFiles {
  private static final Table<Record> DROPPED = Fields.table("dropped_files");
  private static final Field<String> VERSION = Fields.text("version");

  private static final Field<Long> MOST_BYTES = Fields.number("most_bytes");

  private final DSLContext sql;

  DroppedFiles(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns the version that raw has of each file, by its name. */
  public Map<String, String> versions(String pipeline, String source) {
    return sql.select(Fields.NAME, VERSION)
        .from(DROPPED)
        .where(of(pipeline, source))
        .fetchMap(Fields.NAME, VERSION);
  }

  /**
   * Returns a file's interval: the one that it has, or that a repair found for it, or else {@code
   * now}. All who ask get the same.
   */
  public Instant place(String pipeline, String source, String name, Instant now) {
    Condition ofFile = of(pipeline, source).and(Fields.NAME.eq(name));
    Instant first =
        sql.select(DSL.min(Fields.INTERVAL))
            .from(Fields.table("files"))
            .where(ofFile)
            .fetchOptional()
            .map(Record1::value1)
            .orElse(now);
    sql.insertInto(DROPPED, Fields.PIPELINE, Fields.SOURCE, Fields.NAME, Fields.INTERVAL, VERSION)
        .values(pipeline, source, name, first, "")
        .onConflictDoNothing()
        .execute();
    return sql.select(Fields.INTERVAL).from(DROPPED).where(ofFile).fetchSingle().value1();
  }

  /** It is noted before raw has the version, so that no gate can miss it. */
  public void noteSize(String pipeline, String source, String name, long bytes) {
    sql.update(DROPPED)
        .set(MOST_BYTES, bytes)
        .where(of(pipeline, source), Fields.NAME.eq(name), MOST_BYTES.lt(bytes))
        .execute();
  }

  /** Returns the size of the file's largest version. */
  public long mostBytes(String pipeline, String source, String name) {
    return sql.select(MOST_BYTES)
        .from(DROPPED)
        .where(of(pipeline, source), Fields.NAME.eq(name))
        .fetchOptional(MOST_BYTES)
        .orElse(0L);
  }

  public void noteStored(String pipeline, String source, String name, String version) {
    sql.update(DROPPED)
        .set(VERSION, version)
        .where(of(pipeline, source), Fields.NAME.eq(name))
        .execute();
  }

  private static Condition of(String pipeline, String source) {
    return Fields.PIPELINE.eq(pipeline).and(Fields.SOURCE.eq(source));
  }
}
