package dev.sluice.plan;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Keeps the pipelines that read another's tables in step with them. */
public record Dependents(Ledger ledger, Pipelines pipelines) {
  /** More stretches than this are left to later runs, which keeps a payload small. */
  private static final int MOST_FOLLOW_UPS = 20;

  private record Dependent(Pipeline pipeline, Map<String, String> vars) {}

  /** Puts back to "waiting" every interval that was built from rows which have now changed. */
  public void restate(Pipeline upstream, Model model, List<Window> changed) {
    if (model.spec().timeColumn() == null) {
      return; // A list of codes belongs to no interval, and would restate them all.
    }
    for (Dependent dependent : of(upstream)) {
      Pipeline pipeline = dependent.pipeline();
      if (pipeline.isJob()) {
        continue; // Its past runs are not repeated. Its tables are rebuilt as stale.
      }
      List<Window> reached =
          pipeline.models().values().stream()
              .flatMap(own -> own.dataflow().parents().stream())
              .filter(read -> read.table().equals(model.name()))
              .flatMap(read -> changed.stream().map(read::reachOf))
              .toList();
      Window.join(reached)
          .forEach(
              window ->
                  ledger
                      .intervals()
                      .restate(
                          pipeline.name(),
                          window.equals(Window.ALWAYS)
                              ? window
                              : pipeline.cadence().cover(window)));
    }
  }

  /**
   * Returns the pipelines that depend on one, directly or not, each after those that it depends on.
   */
  List<Pipeline> downstreamOf(Pipeline upstream) {
    Map<String, Pipeline> found = new LinkedHashMap<>();
    for (Dependent dependent : of(upstream)) {
      Stream.concat(Stream.of(dependent.pipeline()), downstreamOf(dependent.pipeline()).stream())
          .forEach(
              pipeline -> {
                found.remove(pipeline.name());
                found.put(pipeline.name(), pipeline);
              });
    }
    return List.copyOf(found.values());
  }

  /** Returns the backfills for the waiting intervals that can be built now that a run has ended. */
  public List<BackfillRequest> followUps(Run run, Pipeline pipeline) {
    List<BackfillRequest> requests = new ArrayList<>();
    for (Dependent dependent : of(pipeline)) {
      Window day = Grain.DAY.widen(run.window(), pipeline.cadence().zone());
      // With a job on either side, the two have no time in common.
      List<Window> near =
          pipeline.isJob() || dependent.pipeline().isJob()
              ? ledger.intervals().extent(dependent.pipeline().name()).stream().toList()
              : dependent.pipeline().definition().needs().stream()
                  .filter(need -> need.pipeline().equals(pipeline.name()))
                  .map(need -> need.needing(day, dependent.pipeline().cadence().zone()))
                  .toList();
      Window.join(near).forEach(window -> requests.addAll(ready(dependent, window)));
    }
    if (pipeline.isSequential() && !run.request().batch().isFollowUp()) {
      rest(run, pipeline).ifPresent(requests::add);
    }
    if (!pipeline.upstream().isEmpty() || pipeline.isSequential()) {
      // What this run waited for may have ended while it was still recording that.
      requests.addAll(ready(new Dependent(pipeline, run.vars()), run.window()));
    }
    return requests.stream().limit(MOST_FOLLOW_UPS).toList();
  }

  /**
   * One backfill takes all the intervals that wait in a row, or each would start the next inside
   * itself.
   */
  private Optional<BackfillRequest> rest(Run run, Pipeline pipeline) {
    Dependent itself = new Dependent(pipeline, run.vars());
    Window next = pipeline.cadence().intervalAt(run.window().to());
    return ready(itself, next).stream()
        .filter(request -> request.range().overlaps(next))
        .findAny()
        .map(
            request ->
                backfill(
                    itself,
                    next.span(ledger.intervals().extent(pipeline.name()).orElse(next))
                        .intersect(new Window(next.from(), Window.ALWAYS.to()))
                        .orElseThrow()));
  }

  private static BackfillRequest backfill(Dependent dependent, Window window) {
    Work work =
        Work.missing(dependent.pipeline().name(), dependent.vars())
            .catchingUp(Work.CatchUp.ONLY_WAITING);
    return new BackfillRequest(work, window, BackfillRequest.DEFAULT_PARALLEL, false, null);
  }

  private List<BackfillRequest> ready(Dependent dependent, Window near) {
    Pipeline pipeline = dependent.pipeline();
    List<Window> waiting =
        ledger.intervals().waiting(pipeline.name(), pipeline.cadence().cover(near)).stream()
            .map(pipeline.cadence()::intervalAt)
            .toList();
    List<Window> ready = new ArrayList<>();
    for (Window stretch : Window.join(waiting)) {
      Readiness readiness = new Readiness(ledger, pipeline, stretch);
      pipeline
          .cadence()
          .intervals(stretch)
          .filter(interval -> readiness.obstacle(interval).isEmpty())
          .forEach(ready::add);
    }
    return Window.join(ready).stream().map(window -> backfill(dependent, window)).toList();
  }

  private List<Dependent> of(Pipeline upstream) {
    return ledger.subscriptions().of(upstream.name()).stream()
        .filter(subscriber -> pipelines.has(subscriber.pipeline()))
        .map(
            subscriber ->
                new Dependent(
                    pipelines.stored(subscriber.definition(), subscriber.vars()),
                    subscriber.vars()))
        .toList();
  }
}
