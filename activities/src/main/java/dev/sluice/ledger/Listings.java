package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.NAME;
import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jooq.BatchBindStep;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** The cache of sources' listings, which all workers share. */
public final class Listings {
  private static final Table<Record> LISTINGS = Fields.table("listings");
  private static final Table<Record> ENTRIES = Fields.table("listing_entries");
  private static final Field<String> ID = Fields.text("id");
  private static final Field<Long> BYTES_READ = Fields.number("bytes_read");
  private static final Field<String> LAST_LINE = Fields.text("last_line");
  private static final Field<Instant> LOADED_AT = Fields.time("loaded_at");
  private static final Field<Instant> CHECKED_AT = Fields.time("checked_at");
  private static final Field<String> LISTING = Fields.text("listing");
  private static final Field<Long> SIZE = Fields.number("size");
  private static final Field<String> MD5 = Fields.text("md5");

  /** A listed file, with its size and MD5 where the listing gives them. */
  public record Entry(String name, @Nullable Long size, @Nullable String md5) {}

  /**
   * How much of a listing has been read.
   *
   * @param lastLine in Base64, the line that ends at {@code bytesRead}
   * @param loadedAt when it was last read from its start
   * @param checkedAt when it was last read to its end
   */
  public record Position(long bytesRead, String lastLine, Instant loadedAt, Instant checkedAt) {
    public static final Position START = new Position(0, "", Instant.EPOCH, Instant.EPOCH);
  }

  private final DSLContext sql;

  Listings(DSLContext sql) {
    this.sql = sql;
  }

  public Position position(String id) {
    return sql.select(BYTES_READ, LAST_LINE, LOADED_AT, CHECKED_AT)
        .from(LISTINGS)
        .where(ID.eq(id))
        .fetchOptional(Records.mapping(Position::new))
        .orElse(Position.START);
  }

  /** Adds entries and moves the position in one step, so a long read can stop and go on. */
  public void append(String id, List<Entry> entries, Position position) {
    sql.transaction(
        tx -> {
          BatchBindStep batch =
              tx.dsl()
                  .batch(
                      tx.dsl()
                          .insertInto(ENTRIES, LISTING, NAME, SIZE, MD5)
                          .values(id, "", 0L, "")
                          .onConflict(LISTING, NAME)
                          .doUpdate()
                          .set(SIZE, DSL.coalesce(DSL.excluded(SIZE), Fields.of(ENTRIES, SIZE)))
                          .set(MD5, DSL.coalesce(DSL.excluded(MD5), Fields.of(ENTRIES, MD5))));
          for (Entry entry : entries) {
            batch = batch.bind(id, entry.name(), entry.size(), entry.md5());
          }
          if (!entries.isEmpty()) {
            batch.execute();
          }
          tx.dsl()
              .insertInto(LISTINGS, ID, BYTES_READ, LAST_LINE, LOADED_AT, CHECKED_AT)
              .values(
                  id,
                  position.bytesRead(),
                  position.lastLine(),
                  position.loadedAt(),
                  position.checkedAt())
              .onConflict(ID)
              .doUpdate()
              .setAllToExcluded()
              .execute();
        });
  }

  public Map<String, Entry> find(String id, Collection<String> names) {
    return sql.select(NAME, SIZE, MD5)
        .from(ENTRIES)
        .where(LISTING.eq(id), NAME.in(names))
        .fetchMap(row -> row.value1(), Records.mapping(Entry::new));
  }

  /** Returns the name that sorts last, or the empty text if there is none. */
  public String lastName(String id) {
    return requireNonNullElse(
        sql.select(DSL.max(NAME)).from(ENTRIES).where(LISTING.eq(id)).fetchSingle().value1(), "");
  }
}
