package dev.sluice.plan;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Cadence;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.source.LookBack;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Cuts a span of time into the windows of runs. */
public record Planner(Ledger ledger, Pipelines pipelines, Clock clock) {
  /** The ledger is read this much at a time, so memory does not grow with the span. */
  private static final Duration CHUNK = Duration.ofDays(30);

  /**
   * Of the intervals before its range, a backfill reads this many again. It is far less than a
   * page, so each page gets on.
   */
  private static final int MOST_LOOKED_BACK = 100;

  /** Returns a planner for which a pipeline whose files have a mistake is as it was last run. */
  public Planner forgiving() {
    return new Planner(ledger, pipelines.forgiving(), clock);
  }

  /** Returns the request's pipeline, or refuses work that names something it does not have. */
  public Pipeline check(Work work) {
    Pipeline pipeline = pipelines.current(work.pipeline(), work.vars());
    Optional.ofNullable(work.rebuild())
        .ifPresent(rebuild -> rebuild.fullRefresh().forEach(table -> requireOwn(pipeline, table)));
    if (!work.resumes() && !work.imported() && !Work.CatchUp.ONLY_WAITING.equals(work.catchUp())) {
      pipeline.variables().requireGiven(work.vars().keySet());
    }
    Optional.ofNullable(work.only()).ifPresent(only -> requireTasks(pipeline, work, only.tasks()));
    Work.Retry retry = work.retry();
    if (retry == null) {
      return pipeline;
    }
    List<String> tasks =
        Stream.concat(Stream.of(Task.DOWNLOAD), TaskList.of(pipeline).keySet().stream()).toList();
    if (retry.task() != null && !tasks.contains(retry.task())) {
      throw SluiceException.invalid(
          "%s has no task '%s'. %s"
              .formatted(pipeline.name(), retry.task(), Words.suggest(retry.task(), tasks)));
    }
    for (String given : retry.accept()) {
      int dot = given.lastIndexOf('.');
      String check =
          dot < 0 ? given : pipeline.nameOfCheck(given.substring(0, dot), given.substring(dot + 1));
      if (Check.FIRM.contains(check)) {
        throw SluiceException.invalid(
            "Check '"
                + check
                + "' cannot be accepted: rows would be lost or doubled. Mend the model.");
      }
      if (!pipeline.acceptableChecks().contains(check)) {
        throw SluiceException.invalid(
            "%s has no check '%s'. %s"
                .formatted(
                    pipeline.name(), check, Words.suggest(check, pipeline.acceptableChecks())));
      }
    }
    if (!retry.accept().isEmpty() && requireNonNullElse(retry.reason(), "").isBlank()) {
      throw SluiceException.invalid("To accept a failed check, give the reason, for the record.");
    }
    return pipeline;
  }

  private static void requireTasks(Pipeline pipeline, Work work, List<String> tasks) {
    if (tasks.isEmpty() || work.resumes()) {
      throw SluiceException.invalid(
          "'only' needs one or more tasks, and goes with none of retry, stale and a full refresh.");
    }
    Set<String> known = pipeline.graph().parents().keySet();
    for (String task : tasks) {
      if (!known.contains(task)) {
        throw SluiceException.invalid(
            "%s has no task '%s'. %s".formatted(pipeline.name(), task, Words.suggest(task, known)));
      }
    }
  }

  private static boolean startsJob(Pipeline pipeline, Work work) {
    return pipeline.isJob() && !work.resumes() && work.catchUp() == null;
  }

  private static void requireOwn(Pipeline pipeline, String table) {
    if (!pipeline.models().containsKey(TableName.parse(table))) {
      throw SluiceException.invalid(
          "%s has no model '%s'. %s"
              .formatted(
                  pipeline.name(),
                  table,
                  Words.suggest(
                      table,
                      pipeline.models().keySet().stream().map(TableName::toString).toList())));
    }
  }

  /** Returns the whole intervals in the range that the feed can have by now. */
  public Optional<Window> clip(Pipeline pipeline, Work work, Window range) {
    if (startsJob(pipeline, work) != range.isMoment()
        && (startsJob(pipeline, work) || !pipeline.isJob())) {
      throw SluiceException.invalid(
          pipeline.isJob()
              ? pipeline.name()
                  + " is a job: it has no intervals, so leave out the time. Start a run with:"
                  + " sluice run "
                  + pipeline.name()
              : "Invalid input: \"from\" is missing. "
                  + pipeline.name()
                  + " has intervals, so give \"from\" and \"to\", or \"last\".");
    }
    if (startsJob(pipeline, work)) {
      return Optional.of(range);
    }
    Window whole = pipeline.cadence().cover(range);
    if (work.imported() || work.resumes() || pipeline.takesArrivals()) {
      return ledger
          .intervals()
          .extent(pipeline.name())
          .map(pipeline.cadence()::cover)
          .flatMap(whole::intersect);
    }
    Instant end = pipeline.cadence().ceiling(clock.instant());
    return pipeline.start().isBefore(end)
        ? whole.intersect(new Window(pipeline.start(), end))
        : Optional.empty();
  }

  /** Visits the windows that the work needs, in the order in which they are to run. */
  public void plan(
      Pipeline pipeline, Work work, Window range, boolean preferNewest, Consumer<Window> visitor) {
    if (pipeline.isJob()) {
      clip(pipeline, work, range)
          .filter(whole -> work.rebuild() == null)
          .ifPresent(whole -> planJob(pipeline, work, whole, visitor));
      return;
    }
    boolean newestFirst = preferNewest && !pipeline.isSequential();
    // A rebuild is one run, which RebuildPlanner plans.
    List<Window> chunks =
        clip(pipeline, work, range)
            .filter(whole -> work.rebuild() == null)
            .map(whole -> chunks(pipeline.cadence(), whole))
            .orElse(List.of());
    if (!chunks.isEmpty() && work.equals(Work.missing(work.pipeline(), work.vars()))) {
      new LookBack(pipeline, clock.instant())
          .due(ledger).stream()
              .filter(interval -> interval.from().isBefore(chunks.get(0).from()))
              .limit(MOST_LOOKED_BACK)
              .forEach(visitor);
    }
    for (Window chunk : newestFirst ? Lists.reverse(chunks) : chunks) {
      Threads.checkInterrupt();
      List<Window> windows =
          windows(pipeline, new Selection(ledger, pipelines, pipeline, work, chunk), chunk);
      (newestFirst ? Lists.reverse(windows) : windows).forEach(visitor);
    }
  }

  /**
   * Returns a sentence for each variable that is given with another value than intervals which the
   * work leaves alone were loaded with.
   */
  public List<String> unappliedVars(Pipeline pipeline, Work work, Window range) {
    Map<String, String> given = new TreeMap<>(work.vars());
    // Where files came from, and whether to fetch them, is no part of the rows.
    pipeline
        .sources()
        .values()
        .forEach(source -> source.location().variables().forEach(given::remove));
    Optional<Window> clipped = clip(pipeline, work, range);
    if (given.isEmpty()
        || pipeline.isJob()
        || clipped.isEmpty()
        || work.imported()
        || work.retry() != null) {
      return List.of();
    }
    Selection selection = new Selection(ledger, pipelines, pipeline, work, clipped.get());
    Map<String, String> defaults = pipelines.with(pipeline, Map.of()).variables().values();
    Map<String, Long> counts = new TreeMap<>();
    for (IntervalRow row : ledger.intervals().in(pipeline.name(), clipped.get()).values()) {
      Map<String, String> loaded = row.vars();
      if (loaded != null
          && row.state() == IntervalState.DONE
          && !selection.includes(pipeline.cadence().intervalAt(row.start()), row)) {
        given.forEach(
            (name, value) -> {
              String had = loaded.getOrDefault(name, defaults.get(name));
              if (!value.equals(had)) {
                counts.merge(name + "=" + had, 1L, Long::sum);
              }
            });
      }
    }
    return counts.entrySet().stream()
        .map(
            had ->
                "%s done with %s, and %s that."
                    .formatted(
                        Words.count(had.getValue(), "interval")
                            + (had.getValue() == 1 ? " is" : " are"),
                        had.getKey(),
                        had.getValue() == 1 ? "keeps" : "keep"))
        .toList();
  }

  /** Work that starts no new run takes up those that the job has had. */
  private void planJob(Pipeline pipeline, Work work, Window range, Consumer<Window> visitor) {
    if (startsJob(pipeline, work)) {
      visitor.accept(range);
      return;
    }
    Selection selection = new Selection(ledger, pipelines, pipeline, work, range);
    ledger
        .intervals()
        .in(pipeline.name(), range)
        .forEach(
            (start, row) ->
                Optional.of(Window.moment(start))
                    .filter(moment -> selection.includes(moment, row))
                    .ifPresent(visitor));
  }

  /** Two runs of a job that are asked for in the same millisecond each get one of their own. */
  private Window reserve(Pipeline job, Window asked) {
    Window moment = asked;
    while (!ledger.intervals().reserve(job.name(), moment.from())) {
      moment = Window.moment(moment.to());
    }
    return moment;
  }

  private static List<Window> chunks(Cadence cadence, Window whole) {
    List<Window> chunks = new ArrayList<>();
    for (Instant from = whole.from(); from.isBefore(whole.to()); ) {
      Instant to = cadence.ceiling(Window.dayAt(from.plus(CHUNK), cadence.zone()).from());
      chunks.add(new Window(from, to).intersect(whole).orElseThrow());
      from = to;
    }
    return chunks;
  }

  /**
   * A window ends at the local midnight, and before an interval that has rows and needs no run. It
   * passes over absent intervals, which cost nothing. A retry keeps to the windows of the runs it
   * resumes.
   */
  private List<Window> windows(Pipeline pipeline, Selection selection, Window chunk) {
    Map<Instant, IntervalRow> rows = ledger.intervals().in(pipeline.name(), chunk);
    List<Window> windows = new ArrayList<>();
    Readiness readiness = new Readiness(ledger, pipeline, chunk);
    @Nullable List<Object> openGroup = null;
    int openLength = 0;
    for (Window interval : pipeline.cadence().intervals(chunk).toList()) {
      IntervalRow row = rows.get(interval.from());
      if (selection.includes(interval, row)) {
        // A stream's failed interval runs alone, or it would fail every later one with it.
        boolean alone =
            pipeline.takesArrivals() && row != null && row.state() == IntervalState.FAILED;
        List<Object> group =
            List.of(
                alone ? interval : Window.dayAt(interval.from(), pipeline.cadence().zone()),
                selection.kind(row),
                readiness.obstacle(interval).isEmpty());
        boolean joins =
            group.equals(openGroup)
                && !pipeline.isSequential()
                && openLength < pipeline.timing().intervalsPerRun();
        windows.add(joins ? windows.remove(windows.size() - 1).span(interval) : interval);
        openLength = joins ? openLength + 1 : 1;
        openGroup = group;
      } else if (row == null ? !pipeline.takesArrivals() : row.state() != IntervalState.ABSENT) {
        openGroup = null;
      }
    }
    return windows;
  }

  public BackfillActivities.Page page(BackfillRequest request, int limit, boolean indexed) {
    List<Window> first = new ArrayList<>();
    AtomicInteger remaining = new AtomicInteger();
    AtomicReference<@Nullable Window> rest = new AtomicReference<>();
    Pipeline pipeline = check(request.work());
    plan(
        pipeline,
        request.work(),
        request.rangeIn(pipeline.cadence().zone()),
        request.newestFirst(),
        window -> {
          if (first.size() < limit) {
            first.add(startsJob(pipeline, request.work()) ? reserve(pipeline, window) : window);
          } else {
            remaining.incrementAndGet();
            rest.updateAndGet(span -> span == null ? window : span.span(window));
          }
        });
    return new BackfillActivities.Page(
        first,
        rest.get(),
        remaining.get(),
        indexed,
        pipeline.isSequential(),
        rest.get() == null && !pipeline.models().isEmpty());
  }
}
