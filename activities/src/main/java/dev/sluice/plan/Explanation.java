package dev.sluice.plan;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.ParentRead;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Why a run is needed, and why it builds each table.
 *
 * @param builds a reason for each table that it would build, parents first
 */
public record Explanation(Window window, String reason, Map<TableName, String> builds) {
  /** Explains a run over intervals. */
  public static Explanation of(
      Ledger ledger, Pipelines pipelines, Pipeline pipeline, Work work, Window window) {
    Map<Instant, IntervalRow> rows = ledger.intervals().in(pipeline.name(), window);
    Selection selection = new Selection(ledger, pipelines, pipeline, work, window);
    String reason =
        pipeline
            .cadence()
            .intervals(window)
            .filter(interval -> selection.includes(interval, rows.get(interval.from())))
            .map(interval -> words(work, rows.get(interval.from())))
            .distinct()
            .collect(joining(", "));
    List<StaleSlice> stale =
        rows.values().stream().anyMatch(IntervalRow::isLoaded)
            ? new Staleness(ledger, pipelines, pipeline, Set.of()).in(window)
            : List.of();
    String ofAll =
        work.stale()
            ? null
            : work.rerun() ? "it is to be rebuilt from raw" : "it has these intervals to load";
    return new Explanation(
        window,
        reason,
        builds(
            pipeline,
            stale,
            model ->
                ofAll != null
                        && (!pipeline.timedSources(model).isEmpty()
                            || pipeline.followsIntervals(model))
                        && pipeline.isFedByIntervals(model.name())
                    ? ofAll
                    : null));
  }

  /** Explains the rebuild that ends a backfill. */
  public static Explanation of(Pipeline pipeline, RebuildPlanner.Planned planned) {
    Goal goal = Goal.of(planned.request().work());
    return new Explanation(
        planned.request().window(),
        "rebuilds slices of any time",
        builds(
            pipeline,
            planned.slices(),
            model -> goal.refreshes(pipeline, model.name()) ? "it is to be built anew" : null));
  }

  private static Map<TableName, String> builds(
      Pipeline pipeline, List<StaleSlice> stale, Function<Model, @Nullable String> asked) {
    Map<TableName, String> builds = new LinkedHashMap<>();
    for (Model model : pipeline.models().values()) {
      String own =
          stale.stream()
              .filter(slice -> slice.table().equals(model.name()))
              .flatMap(slice -> slice.reasons().stream())
              .map(Reason::words)
              .distinct()
              .collect(joining("; "));
      Optional.of(own)
          .filter(words -> !words.isEmpty())
          .or(() -> model.isView() ? Optional.empty() : Optional.ofNullable(asked.apply(model)))
          .or(
              () ->
                  model.dataflow().parents().stream()
                      .map(ParentRead::table)
                      .filter(parent -> !model.isView() && builds.containsKey(parent))
                      .findFirst()
                      .map(parent -> "it follows " + parent))
          .ifPresent(words -> builds.put(model.name(), words));
    }
    return builds;
  }

  private static String words(Work work, @Nullable IntervalRow row) {
    if (row == null || !row.state().isSettled()) {
      return (row == null ? IntervalState.NOT_RUN : row.state()).words();
    }
    return work.stale()
        ? "stale"
        : work.rerun() && row.state() == IntervalState.DONE
            ? "rerun"
            : "a file is to be looked for";
  }
}
