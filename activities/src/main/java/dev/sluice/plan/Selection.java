package dev.sluice.plan;

import com.google.common.base.Suppliers;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.LookBack;
import dev.sluice.source.Places;
import dev.sluice.source.StreamState;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides from the ledger which intervals of some time need a run, and what each is run with. */
public final class Selection {
  private final Ledger ledger;
  private final Pipeline pipeline;
  private final Work work;
  private final Goal goal;
  private final Supplier<List<StaleSlice>> stale;
  private final Supplier<Map<Delivery, RawFile>> files;
  private final Map<String, String> origins = new HashMap<>();
  private final Map<String, Optional<RunRow>> runs = new HashMap<>();
  private final Map<String, String> collectorVars = new TreeMap<>();

  public Selection(Ledger ledger, Pipelines pipelines, Pipeline pipeline, Work work, Window span) {
    this.ledger = ledger;
    this.pipeline = pipeline;
    this.work = work;
    this.goal = Goal.of(work);
    // A table that is not sliced belongs to no interval. The rebuild after the last run takes it.
    this.stale =
        Suppliers.memoize(
            () ->
                new Staleness(ledger, pipelines, pipeline, Set.of())
                    .in(span).stream()
                        .filter(slice -> !slice.span().equals(Window.ALWAYS))
                        .toList());
    this.files =
        Suppliers.memoize(
            () ->
                ledger.files().in(pipeline.name(), span).stream()
                    .collect(
                        Collectors.toMap(RawFile::delivery, file -> file, (one, other) -> other)));
    pipeline
        .enabledSources()
        .forEach(source -> origins.put(source.name(), Places.origin(pipeline, source)));
    if (pipeline.hasStream()) {
      // A tick or a rerun must not drop rows by filtering otherwise than the collector's runs did.
      collectorVars.putAll(StreamState.vars(ledger, work.pipeline()));
      pipeline
          .enabledSources()
          .forEach(source -> source.location().variables().forEach(collectorVars::remove));
    }
  }

  public boolean includes(Window interval, @Nullable IntervalRow row) {
    return goal.includes(this, interval, row);
  }

  /**
   * Returns the variables that an interval is run with: those it was loaded with, and on top of
   * them any that are given.
   */
  public Map<String, String> varsOf(@Nullable IntervalRow row) {
    Map<String, String> vars = new TreeMap<>(collectorVars);
    if (work.resumes()) {
      lastRun(row).ifPresent(run -> vars.putAll(run.vars()));
    }
    Map<String, String> own = row == null ? null : row.vars();
    if (own != null) {
      vars.putAll(own);
    }
    vars.keySet().retainAll(pipeline.variables().names());
    // A follow-up was asked for by no one. It has variables only for intervals that have none.
    if (own == null || !Work.CatchUp.ONLY_WAITING.equals(work.catchUp())) {
      vars.putAll(work.vars());
    }
    return vars;
  }

  /** Returns what intervals must have in common to share a run. */
  Object kind(@Nullable IntervalRow row) {
    return List.of(
        varsOf(row),
        row == null || !(work.resumes() || resumesCommands(row))
            ? ""
            : work.stale() && !row.state().needsRetry()
                ? lastRun(row).map(RunRow::version)
                : String.valueOf(row.runId()));
  }

  /**
   * Tells whether the commands that succeeded in the interval's last run can stand. An import gives
   * it new files.
   */
  public boolean resumesCommands(@Nullable IntervalRow row) {
    return row != null
        && row.runId() != null
        && !work.rerun()
        && (!pipeline.graph().actions().isEmpty() || work.only() != null);
  }

  public Optional<RunRow> lastRun(@Nullable IntervalRow row) {
    String id = row == null ? null : row.runId();
    return id == null ? Optional.empty() : runs.computeIfAbsent(id, ledger.runs()::find);
  }

  boolean hasStaleSlices(Window interval) {
    return stale.get().stream().anyMatch(slice -> slice.span().overlaps(interval));
  }

  /** Tells whether the interval failed or was blocked in a run of stale slices. */
  boolean wasStoppedWhileStale(IntervalRow row) {
    return row.state().needsRetry()
        && lastRun(row).filter(run -> ledger.runs().wasOfStaleSlices(run.id())).isPresent();
  }

  List<String> expectedSources(Window interval) {
    return pipeline.expectedSources(interval.from());
  }

  /** A stream's past cannot be fetched, and neither can files that are excluded by name. */
  boolean canHaveFiles(Window interval, @Nullable IntervalRow row) {
    if (pipeline.takesArrivals()) {
      return row != null
          && !(row.runId() == null && row.state().isSettled()); // It was filled in as empty.
    }
    return origins.isEmpty() || !expectedSources(interval).isEmpty();
  }

  /** Tells whether an extension is to fetch an interval that raw has already. */
  boolean isPulledAgain(Window interval, boolean recheck) {
    if (recheck
        && pipeline.sources(Source.Reference.class).stream()
            .anyMatch(source -> source.pull() != null)) {
      return true;
    }
    LookBack lookBack = new LookBack(pipeline, Instant.now());
    return pipeline.enabledSources().stream()
        .filter(source -> source.pull() != null)
        .flatMap(
            source ->
                Stream.ofNullable(files.get().get(new Delivery(source.name(), interval.from()))))
        .anyMatch(file -> recheck || lookBack.isDue(file));
  }

  /**
   * Tells whether a source's file was found absent where, and under the name that, it would be
   * looked for now.
   */
  boolean wasSoughtHere(String source, IntervalRow row) {
    return Objects.equals(origins.get(source), row.settled().get(source))
        || Optional.ofNullable(files.get().get(new Delivery(source, row.start())))
            .filter(Places.isSameOrigin(pipeline, (Source.Files) pipeline.source(source)))
            .isPresent();
  }
}
