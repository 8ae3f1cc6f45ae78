package dev.sluice.plan;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Intervals;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.References;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Plans the one run that ends a backfill, in which the tables that read beyond their window catch
 * up with what it loaded.
 */
public record RebuildPlanner(Ledger ledger, Pipelines pipelines, References references) {
  /** A run, and the stale slices that it is for. A full refresh needs none. */
  public record Planned(RunRequest request, List<StaleSlice> slices) {}

  /**
   * Looks at the backfill's own pipeline and then at those that depend on it, but for those in
   * {@code rebuilt}.
   */
  public Optional<Planned> next(BackfillRequest request, Batch batch, List<String> rebuilt) {
    Work work = request.work();
    Work.Rebuild following = new Work.Rebuild(List.of(), null);
    Pipeline own = pipelines.current(work.pipeline(), Map.of());
    if (!rebuilt.contains(own.name())) {
      Work.Rebuild asked =
          requireNonNullElse(
              work.rebuild(),
              work.stale()
                  ? new Work.Rebuild(List.of(), request.rangeIn(own.cadence().zone()))
                  : following);
      Optional<Planned> planned =
          plan(
              own,
              Work.missing(own.name(), work.stale() ? work.vars() : Map.of()).rebuilding(asked),
              batch);
      if (planned.isPresent()) {
        return planned;
      }
    }
    Batch followUp =
        new Batch(Batch.followUpId(batch.id()), batch.startedAt(), batch.owner(), batch.live());
    return new Dependents(ledger, pipelines)
        .downstreamOf(own).stream()
            .filter(dependent -> !rebuilt.contains(dependent.name()))
            .flatMap(
                dependent ->
                    plan(
                        dependent,
                        Work.missing(dependent.name(), Map.of()).rebuilding(following),
                        followUp)
                        .stream())
            .findFirst();
  }

  private Optional<Planned> plan(Pipeline pipeline, Work work, Batch batch) {
    Work.Rebuild what = requireNonNull(work.rebuild());
    Intervals intervals = ledger.intervals();
    Instant end = requireNonNullElse(what.staleIn(), Window.ALWAYS).to();
    Optional<IntervalRow> standIn =
        intervals
            .lastLoaded(pipeline.name(), end, IntervalState.DONE)
            .or(
                () ->
                    intervals.lastLoaded(pipeline.name(), Window.ALWAYS.to(), IntervalState.DONE));
    // A rebuild that was stopped goes on in the same interval. In another, it would only stop that
    // one too.
    for (IntervalRow row : intervals.unfinished(pipeline.name())) {
      Optional<Work.Rebuild> stopped =
          Optional.ofNullable(row.runId())
              .filter(id -> row.state().needsRetry())
              .flatMap(ledger.runs()::rebuildOf);
      if (stopped.isPresent()) {
        return what.wasAskedFor() || !stopped.get().wasAskedFor()
            ? Optional.of(planned(pipeline, work, batch, row))
            : Optional.empty();
      }
    }
    if (!what.fullRefresh().isEmpty()) {
      return Optional.of(
          planned(
              pipeline,
              work,
              batch,
              standIn
                  .or(() -> intervals.lastLoaded(pipeline.name(), end))
                  .orElseThrow(
                      () ->
                          SluiceException.invalid(
                              pipeline.name()
                                  + " has loaded nothing here, so there is nothing to refresh."))));
    }
    return standIn
        .map(row -> planned(pipeline, work, batch, row))
        .filter(
            planned ->
                !planned.slices().isEmpty()
                    || (what.wasAskedFor()
                        && !new StaleExports(ledger, pipeline).find().isEmpty()));
  }

  private Planned planned(Pipeline pipeline, Work work, Batch batch, IntervalRow standIn) {
    Window interval = pipeline.cadence().intervalAt(standIn.start());
    Staleness staleness = new Staleness(ledger, pipelines, pipeline, editedSources(pipeline));
    return new Planned(
        new RunRequest(work, interval, batch),
        pipeline.models().values().stream()
            .flatMap(
                model ->
                    Goal.of(work)
                        .beyondItsWindow(
                            ledger, pipeline, staleness, model, batch.startedAt(), interval)
                        .stream())
            .toList());
  }

  /**
   * Returns the edits of local reference files, which are looked for where the last interval's
   * variables say.
   */
  public List<References.Edit> edits(Pipeline pipeline) {
    return pipeline.sources(Source.Reference.class).isEmpty()
        ? List.of()
        : references.edits(
            pipelines.with(
                pipeline,
                new Provenance(ledger, pipelines, pipeline)
                    .varsIn(Window.ALWAYS)
                    .apply(Window.ALWAYS)));
  }

  public Set<String> editedSources(Pipeline pipeline) {
    return References.loadable(edits(pipeline));
  }
}
