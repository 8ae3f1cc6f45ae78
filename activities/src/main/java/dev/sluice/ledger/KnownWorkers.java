package dev.sluice.ledger;

import java.time.Instant;
import java.util.List;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;
import org.jspecify.annotations.Nullable;

/** What each long-lived worker last said of itself. */
public final class KnownWorkers {
  private static final Table<Record> WORKERS = Fields.table("workers");
  private static final Field<String> PROCESS = Fields.text("process");
  private static final Field<String> FILES = Fields.text("files");
  private static final Field<Instant> FILES_SINCE = Fields.time("files_since");
  private static final Field<String> FULL_DISK = Fields.text("full_disk");
  private static final Field<Instant> SEEN_AT = Fields.time("seen_at");

  /**
   * A worker's report.
   *
   * @param files a hash of the pipelines in its folder, or the empty text once the project is
   *     deployed
   * @param fullDisk the words for its disk, if that is full
   */
  public record Report(
      String process,
      String files,
      Instant filesSince,
      @Nullable String fullDisk,
      Instant seenAt) {}

  private final DSLContext sql;

  KnownWorkers(DSLContext sql) {
    this.sql = sql;
  }

  public void put(Report report) {
    sql.insertInto(WORKERS, PROCESS, FILES, FILES_SINCE, FULL_DISK, SEEN_AT)
        .values(
            report.process(),
            report.files(),
            report.filesSince(),
            report.fullDisk(),
            report.seenAt())
        .onConflict(PROCESS)
        .doUpdate()
        .setAllToExcluded()
        .execute();
  }

  public List<Report> seenSince(Instant time) {
    return sql.select(PROCESS, FILES, FILES_SINCE, FULL_DISK, SEEN_AT)
        .from(WORKERS)
        .where(SEEN_AT.ge(time))
        .orderBy(PROCESS)
        .fetch(Records.mapping(Report::new));
  }

  /** Forgets one worker, and all that have not been seen since a time. */
  public void forget(String process, Instant unseenSince) {
    sql.deleteFrom(WORKERS).where(PROCESS.eq(process).or(SEEN_AT.lt(unseenSince))).execute();
  }
}
