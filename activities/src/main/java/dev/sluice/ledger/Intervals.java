package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.INTERVAL;
import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.RUN_ID;

import com.google.common.collect.Iterators;
import dev.sluice.support.Json;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.SelectConditionStep;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** The state of each interval. */
public final class Intervals {
  private static final Table<Record> INTERVALS = Fields.table("intervals");
  private static final Field<IntervalState> STATE = Fields.choice("state", IntervalState.class);
  private static final Field<String> SETTLED = Fields.text("settled");

  private static final Field<String> VARS = Fields.text("vars");

  private final DSLContext sql;

  Intervals(DSLContext sql) {
    this.sql = sql;
  }

  public NavigableMap<Instant, IntervalRow> in(String pipeline, Window window) {
    NavigableMap<Instant, IntervalRow> rows = new TreeMap<>();
    forEach(pipeline, window, row -> rows.put(row.start(), row));
    return rows;
  }

  /** Visits the rows oldest first, without holding them all. */
  public void forEach(String pipeline, Window window, Consumer<IntervalRow> visitor) {
    visit(select(Fields.within(pipeline, window)).orderBy(INTERVAL), visitor);
  }

  /**
   * Returns the loaded interval that starts last before {@code time}, in one of the states if any
   * are given.
   */
  public Optional<IntervalRow> lastLoaded(String pipeline, Instant time, IntervalState... states) {
    Condition inState = states.length == 0 ? DSL.noCondition() : STATE.in(states);
    return list(
            select(loaded(pipeline).and(INTERVAL.lt(time)).and(inState))
                .orderBy(INTERVAL.desc())
                .limit(1))
        .stream()
        .findFirst();
  }

  public Optional<IntervalRow> firstLoaded(String pipeline) {
    return list(select(loaded(pipeline)).orderBy(INTERVAL).limit(1)).stream().findFirst();
  }

  /** Returns the loaded intervals that a run has yet to see through. */
  public List<IntervalRow> unfinished(String pipeline) {
    return list(
        select(
            loaded(pipeline)
                .and(
                    STATE.in(
                        IntervalState.RUNNING,
                        IntervalState.BLOCKED,
                        IntervalState.FAILED,
                        IntervalState.NOT_RUN,
                        IntervalState.WAITING))));
  }

  /**
   * Returns the intervals that are neither done nor absent, whether or not a run has loaded them.
   */
  public List<IntervalRow> unsettled(String pipeline) {
    return list(
        select(PIPELINE.eq(pipeline).and(STATE.notIn(IntervalState.DONE, IntervalState.ABSENT))));
  }

  public List<Map<String, String>> distinctVars(String pipeline) {
    return sql.selectDistinct(VARS)
        .from(INTERVALS)
        .where(loaded(pipeline))
        .fetch(row -> Json.readMap(row.value1()));
  }

  /** Records the variables of those of the intervals that the run still has. */
  public void load(
      String pipeline, Collection<Instant> starts, String runId, Map<String, String> vars) {
    sql.update(INTERVALS)
        .set(VARS, Json.write(vars))
        .where(PIPELINE.eq(pipeline), INTERVAL.in(starts), RUN_ID.eq(runId).or(VARS.isNull()))
        .execute();
  }

  /** Forgets the intervals, and the absent files, of a pipeline that has loaded nothing. */
  public void forgetUnloaded(String pipeline) {
    sql.deleteFrom(INTERVALS)
        .where(PIPELINE.eq(pipeline), VARS.isNull(), STATE.ne(IntervalState.NOT_RUN))
        .execute();
    sql.deleteFrom(Fields.table("files"))
        .where(PIPELINE.eq(pipeline), Fields.text("raw_key").isNull())
        .execute();
  }

  private static Condition loaded(String pipeline) {
    return PIPELINE.eq(pipeline).and(VARS.isNotNull());
  }

  private SelectConditionStep<? extends Record> select(Condition condition) {
    return sql.select(INTERVAL, STATE, RUN_ID, SETTLED, VARS).from(INTERVALS).where(condition);
  }

  private static List<IntervalRow> list(org.jooq.ResultQuery<? extends Record> query) {
    List<IntervalRow> rows = new ArrayList<>();
    visit(query, rows::add);
    return rows;
  }

  private static void visit(
      org.jooq.ResultQuery<? extends Record> query, Consumer<IntervalRow> visitor) {
    Map<String, Map<String, String>> parsed = new HashMap<>();
    try (var cursor = query.fetchLazy()) {
      cursor.forEach(
          row ->
              visitor.accept(
                  new IntervalRow(
                      row.get(INTERVAL),
                      row.get(STATE),
                      row.get(RUN_ID),
                      parsed.computeIfAbsent(row.get(SETTLED), Json::readMap),
                      row.get(VARS) == null
                          ? null
                          : parsed.computeIfAbsent(row.get(VARS), Json::readMap))));
    }
  }

  /** Returns the time from the first interval that has a row to just after the last one starts. */
  public Optional<Window> extent(String pipeline) {
    var ends =
        sql.select(DSL.min(INTERVAL), DSL.max(INTERVAL))
            .from(INTERVALS)
            .where(PIPELINE.eq(pipeline))
            .fetchSingle();
    return Optional.ofNullable(ends.value1())
        .map(first -> new Window(first, ends.value2().plusMillis(1)));
  }

  /** Makes the intervals the run's, whoever had them. With no run, they become "not run". */
  public void claim(String pipeline, Collection<Instant> starts, @Nullable String runId) {
    if (starts.isEmpty()) {
      return;
    }
    IntervalState state = runId == null ? IntervalState.NOT_RUN : IntervalState.RUNNING;
    var insert = sql.insertInto(INTERVALS, PIPELINE, INTERVAL, STATE, RUN_ID, SETTLED);
    for (Instant start : new TreeSet<>(starts)) {
      insert = insert.values(pipeline, start, state, runId, "{}");
    }
    insert.onConflict(PIPELINE, INTERVAL).doUpdate().set(STATE, state).set(RUN_ID, runId).execute();
  }

  /** Records an interval as "not run", and returns false if it has a row already. */
  public boolean reserve(String pipeline, Instant start) {
    return sql.insertInto(INTERVALS, PIPELINE, INTERVAL, STATE, SETTLED)
            .values(pipeline, start, IntervalState.NOT_RUN, "{}")
            .onConflictDoNothing()
            .execute()
        == 1;
  }

  /** Gives a final state to those of the intervals that have none, as they hold no file. */
  public void fill(String pipeline, Stream<Instant> starts, IntervalState state) {
    Iterators.partition(starts.iterator(), 500)
        .forEachRemaining(
            some -> {
              var insert = sql.insertInto(INTERVALS, PIPELINE, INTERVAL, STATE, SETTLED);
              for (Instant start : some) {
                insert = insert.values(pipeline, start, state, "{}");
              }
              insert.onConflictDoNothing().execute();
            });
  }

  /** Stores final states. A row that another run has claimed since is left to that run. */
  public void settle(String pipeline, Collection<IntervalRow> rows) {
    Map<IntervalRow, List<Instant>> alike = new LinkedHashMap<>();
    for (IntervalRow row : rows) {
      IntervalRow kind = new IntervalRow(Instant.EPOCH, row.state(), row.runId(), row.settled());
      alike.computeIfAbsent(kind, key -> new ArrayList<>()).add(row.start());
    }
    alike.forEach(
        (kind, starts) ->
            sql.update(INTERVALS)
                .set(STATE, kind.state())
                .set(SETTLED, Json.write(kind.settled()))
                .where(PIPELINE.eq(pipeline), INTERVAL.in(starts), RUN_ID.eq(kind.runId()))
                .execute());
  }

  /** Takes the intervals from whichever run had them, so that it cannot settle them as done. */
  public void restate(String pipeline, Window window) {
    sql.update(INTERVALS)
        .set(STATE, IntervalState.WAITING)
        .setNull(RUN_ID)
        .where(Fields.within(pipeline, window))
        .execute();
  }

  /** Returns the waiting intervals in the window, and those anywhere that were restated. */
  public List<Instant> waiting(String pipeline, Window window) {
    return sql.select(INTERVAL)
        .from(INTERVALS)
        .where(
            PIPELINE.eq(pipeline),
            STATE.eq(IntervalState.WAITING),
            RUN_ID.isNull().or(Fields.within(pipeline, window)))
        .orderBy(INTERVAL)
        .fetch(INTERVAL);
  }

  /** How many of a day's intervals are alike. The example starts at that day's midnight. */
  public record Tally(IntervalRow example, long intervals) {}

  public List<Tally> byDay(String pipeline) {
    return tallies(pipeline, Duration.ofDays(1));
  }

  /** The same for local days. */
  public List<Tally> byDay(String pipeline, ZoneId zone) {
    if (Times.isUtc(zone)) {
      return byDay(pipeline);
    }
    // Every zone's days begin on a quarter of an hour. The database need not know its rules.
    Map<IntervalRow, Long> counts = new HashMap<>();
    for (Tally tally : tallies(pipeline, Duration.ofMinutes(15))) {
      IntervalRow row = tally.example();
      counts.merge(
          new IntervalRow(Window.dayAt(row.start(), zone).from(), row.state(), null, row.settled()),
          tally.intervals(),
          Long::sum);
    }
    return counts.entrySet().stream().map(day -> new Tally(day.getKey(), day.getValue())).toList();
  }

  private List<Tally> tallies(String pipeline, Duration length) {
    Field<Long> millis = Fields.number(INTERVAL.getName());
    Field<Long> step = DSL.inline(length.toMillis());
    Field<Long> start = millis.minus(millis.mod(step).plus(step).mod(step));
    Map<String, Map<String, String>> parsed = new HashMap<>();
    return sql.select(start, STATE, SETTLED, DSL.count())
        .from(INTERVALS)
        .where(PIPELINE.eq(pipeline))
        .groupBy(start, STATE, SETTLED)
        .fetch(
            row ->
                new Tally(
                    new IntervalRow(
                        Instant.ofEpochMilli(row.value1()),
                        row.value2(),
                        null,
                        parsed.computeIfAbsent(row.value3(), Json::readMap)),
                    row.value4()));
  }

  /** Returns the start of the newest interval that is done. */
  public Optional<Instant> newestDone(String pipeline) {
    return Optional.ofNullable(
        sql.select(DSL.max(INTERVAL))
            .from(INTERVALS)
            .where(PIPELINE.eq(pipeline), STATE.eq(IntervalState.DONE))
            .fetchSingle()
            .value1());
  }

  public boolean anyDone(String pipeline) {
    return sql.fetchExists(
        INTERVALS, PIPELINE.eq(pipeline), STATE.eq(IntervalState.DONE), RUN_ID.isNotNull());
  }

  void reopenAll() {
    sql.update(INTERVALS)
        .set(STATE, IntervalState.NOT_RUN)
        .where(STATE.eq(IntervalState.DONE), RUN_ID.isNotNull())
        .execute();
  }

  /** Fails whatever the run still has running. */
  void abandon(String runId) {
    sql.update(INTERVALS)
        .set(STATE, IntervalState.FAILED)
        .where(RUN_ID.eq(runId), STATE.eq(IntervalState.RUNNING))
        .execute();
  }
}
