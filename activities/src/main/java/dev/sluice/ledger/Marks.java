package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.NAME;

import java.util.Optional;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/** Small named values, such as the cursor of a stream. */
public final class Marks {
  private static final Table<Record> MARKS = Fields.table("marks");
  private static final Field<String> VALUE = Fields.text("value");

  private final DSLContext sql;

  Marks(DSLContext sql) {
    this.sql = sql;
  }

  public Optional<String> get(String name) {
    return sql.select(VALUE).from(MARKS).where(NAME.eq(name)).fetchOptional(VALUE);
  }

  public void put(String name, String value) {
    sql.insertInto(MARKS, NAME, VALUE)
        .values(name, value)
        .onConflict(NAME)
        .doUpdate()
        .set(VALUE, value)
        .execute();
  }

  /** Returns the mark, which is {@code value} only if there was none. */
  public String putIfAbsent(String name, String value) {
    if (get(name).isEmpty()) {
      sql.insertInto(MARKS, NAME, VALUE).values(name, value).onConflictDoNothing().execute();
    }
    return get(name).orElseThrow();
  }

  /** Moves each mark whose name starts with {@code from} to a name that starts with {@code to}. */
  void renameAll(String from, String to) {
    sql.select(NAME, VALUE)
        .from(MARKS)
        .where(NAME.startsWith(from))
        .fetch()
        .forEach(mark -> put(to + mark.value1().substring(from.length()), mark.value2()));
    sql.deleteFrom(MARKS).where(NAME.startsWith(from)).execute();
  }
}
