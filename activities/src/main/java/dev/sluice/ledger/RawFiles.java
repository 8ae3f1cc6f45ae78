package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.INTERVAL;
import static dev.sluice.ledger.Fields.NAME;
import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.SOURCE;

import com.google.common.collect.Lists;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** The index of raw, and of the files that were looked for in vain. */
public final class RawFiles {
  private static final Table<Record> FILES = Fields.table("files");
  private static final Field<RawFile.State> STATE = Fields.choice("state", RawFile.State.class);
  private static final Field<String> ORIGIN = Fields.text("origin");
  private static final Field<String> KEY = Fields.text("raw_key");
  private static final Field<Long> SIZE = Fields.number("size");
  private static final Field<Long> SUSPECT = Fields.number("suspect");
  private static final Field<Instant> CHECKED_AT = Fields.time("checked_at");

  private static final Field<Long> REMOVED = Fields.number("removed");

  /** An object in raw. */
  public record Stored(String pipeline, Delivery delivery, String key, long size) {}

  /** What a file that is stored was to the ledger. */
  public enum Kept {
    NEW,
    UNCHANGED,
    REPLACED
  }

  private final DSLContext sql;

  RawFiles(DSLContext sql) {
    this.sql = sql;
  }

  /** Returns the files in order of interval, source and name. */
  public List<RawFile> in(String pipeline, Window window) {
    return find(Fields.within(pipeline, window));
  }

  public List<RawFile> references(String pipeline, String source) {
    return find(PIPELINE.eq(pipeline).and(INTERVAL.eq(RawFile.NO_INTERVAL)).and(SOURCE.eq(source)));
  }

  /**
   * Returns a source's stored files that were last fetched less than {@code margin} after the start
   * of their interval.
   */
  public List<RawFile> fetchedWithin(String pipeline, String source, Duration margin) {
    return find(
        PIPELINE
            .eq(pipeline)
            .and(SOURCE.eq(source))
            .and(STATE.eq(RawFile.State.STORED))
            .and(
                Fields.number(CHECKED_AT.getName())
                    .minus(Fields.number(INTERVAL.getName()))
                    .lt(margin.toMillis())));
  }

  /** Returns the deliveries that have more than one stored file. */
  public List<Delivery> withSeveralFiles(String pipeline, String source) {
    return sql.select(INTERVAL)
        .from(FILES)
        .where(PIPELINE.eq(pipeline), SOURCE.eq(source), STATE.eq(RawFile.State.STORED))
        .groupBy(INTERVAL)
        .having(DSL.count().gt(1))
        .fetch(row -> new Delivery(source, row.value1()));
  }

  /** Forgets the files of a delivery that have another name than this one. They stay in raw. */
  public void keepOnly(String pipeline, Delivery delivery, String name) {
    sql.deleteFrom(FILES).where(ofDelivery(pipeline, delivery), NAME.ne(name)).execute();
  }

  /**
   * Tells whether any file of a source is in a state, of those that were looked for at one of these
   * origins.
   */
  public boolean any(String pipeline, String source, List<String> origins, RawFile.State state) {
    return sql.fetchExists(
        FILES, PIPELINE.eq(pipeline), SOURCE.eq(source), ORIGIN.in(origins), STATE.eq(state));
  }

  /** Returns how many files each source has in a state. */
  public Map<String, Integer> count(String pipeline, Window window, RawFile.State state) {
    return sql.select(SOURCE, DSL.count())
        .from(FILES)
        .where(Fields.within(pipeline, window), STATE.eq(state))
        .groupBy(SOURCE)
        .orderBy(SOURCE)
        .fetchMap(row -> row.value1(), row -> row.value2());
  }

  private List<RawFile> find(Condition condition) {
    return sql.select(SOURCE, INTERVAL, NAME, STATE, ORIGIN, KEY, SIZE, SUSPECT, CHECKED_AT)
        .from(FILES)
        .where(condition)
        .orderBy(INTERVAL, SOURCE, NAME)
        .fetch(
            row ->
                new RawFile(
                    new Delivery(row.get(SOURCE), row.get(INTERVAL)),
                    row.get(NAME),
                    row.get(STATE),
                    row.get(ORIGIN),
                    row.get(KEY),
                    row.get(SIZE),
                    row.get(SUSPECT) != 0,
                    row.get(CHECKED_AT)));
  }

  /**
   * Records a file that is in the object store. If its content is new, the same transaction hands
   * its interval to the run, and forgets what was concluded from the old content. So no crash can
   * leave an interval done with a file that its tables lack.
   *
   * @param runId null for an import, which leaves the interval to be run
   * @param alone whether it takes the place of its delivery's files of other names too
   */
  public Kept store(String pipeline, RawFile file, boolean alone, @Nullable String runId) {
    return sql.transactionResult(
        transaction -> {
          DSLContext tx = transaction.dsl();
          Delivery delivery = file.delivery();
          var rivals =
              tx.select(NAME, KEY)
                  .from(FILES)
                  .where(
                      ofDelivery(pipeline, delivery),
                      alone ? DSL.noCondition() : NAME.eq(file.name()))
                  .fetch();
          List<String> before = rivals.getValues(KEY).stream().filter(Objects::nonNull).toList();
          boolean known = before.size() == 1 && before.contains(file.key());
          if (!rivals.getValues(NAME).stream().allMatch(file.name()::equals)) {
            new RawFiles(tx).keepOnly(pipeline, delivery, file.name());
          }
          upsert(tx, pipeline, List.of(file), DSL.trueCondition());
          if (!known && !delivery.interval().equals(RawFile.NO_INTERVAL)) {
            new Intervals(tx).claim(pipeline, List.of(delivery.interval()), runId);
            new CheckLog(tx).forgetAcceptances(pipeline, delivery.interval());
            if (!before.isEmpty()) {
              new KnownPipelines(tx).noteReplacedFile(pipeline, file.checkedAt());
            }
            if (runId != null) {
              new Tasks(tx).forget(runId);
              new Runs(tx).countDownload(runId, file.size());
            }
          }
          return known ? Kept.UNCHANGED : before.isEmpty() ? Kept.NEW : Kept.REPLACED;
        });
  }

  /** Records files that are waiting, absent or failed. A stored file always stays stored. */
  public void recordMissing(String pipeline, List<RawFile> files) {
    Condition notStored = Fields.of(FILES, STATE).ne(RawFile.State.STORED);
    for (List<RawFile> some : Lists.partition(files, 500)) {
      // What was looked for under an earlier name says nothing any more.
      sql.deleteFrom(FILES)
          .where(
              PIPELINE.eq(pipeline),
              INTERVAL.in(some.stream().map(file -> file.delivery().interval()).toList()),
              SOURCE.in(some.stream().map(file -> file.delivery().source()).distinct().toList()),
              notStored,
              DSL.row(INTERVAL, SOURCE)
                  .in(
                      some.stream()
                          .map(
                              file ->
                                  DSL.row(
                                      DSL.val(file.delivery().interval(), INTERVAL),
                                      DSL.val(file.delivery().source())))
                          .toList()))
          .execute();
      upsert(sql, pipeline, some, notStored);
    }
  }

  /** Returns some of the files of done intervals that are older than this, and still there. */
  public List<Stored> storedBefore(Instant time) {
    Table<Record> intervals = Fields.table("intervals");
    Field<IntervalState> intervalState =
        Fields.of(intervals, Fields.choice("state", IntervalState.class));
    return sql.select(PIPELINE, SOURCE, INTERVAL, KEY, SIZE)
        .from(FILES)
        .where(KEY.isNotNull(), REMOVED.eq(0L), CHECKED_AT.lt(time))
        .andExists(
            DSL.selectOne()
                .from(intervals)
                .where(
                    Fields.of(intervals, PIPELINE).eq(Fields.of(FILES, PIPELINE)),
                    Fields.of(intervals, INTERVAL).eq(Fields.of(FILES, INTERVAL)),
                    intervalState.eq(IntervalState.DONE)))
        .limit(2000)
        .fetch(
            row ->
                new Stored(
                    row.value1(),
                    new Delivery(row.value2(), row.value3()),
                    row.value4(),
                    row.value5()));
  }

  public void markRemoved(Stored file) {
    sql.update(FILES)
        .set(REMOVED, 1L)
        .where(ofDelivery(file.pipeline(), file.delivery()), KEY.eq(file.key()))
        .execute();
  }

  public void markSuspect(String pipeline, Collection<Delivery> deliveries) {
    deliveries.forEach(
        delivery ->
            sql.update(FILES).set(SUSPECT, 1L).where(ofDelivery(pipeline, delivery)).execute());
  }

  private static Condition ofDelivery(String pipeline, Delivery delivery) {
    return PIPELINE
        .eq(pipeline)
        .and(INTERVAL.eq(delivery.interval()))
        .and(SOURCE.eq(delivery.source()));
  }

  private static void upsert(
      DSLContext tx, String pipeline, List<RawFile> files, Condition mayReplace) {
    var insert =
        tx.insertInto(
            FILES,
            PIPELINE,
            INTERVAL,
            SOURCE,
            NAME,
            STATE,
            ORIGIN,
            KEY,
            SIZE,
            SUSPECT,
            REMOVED,
            CHECKED_AT);
    for (RawFile file : files) {
      insert =
          insert.values(
              pipeline,
              file.delivery().interval(),
              file.delivery().source(),
              file.name(),
              file.state(),
              file.origin(),
              file.key(),
              file.size(),
              0L,
              0L,
              file.checkedAt());
    }
    insert
        .onConflict(PIPELINE, INTERVAL, SOURCE, NAME)
        .doUpdate()
        .setAllToExcluded()
        .where(mayReplace)
        .execute();
  }
}
