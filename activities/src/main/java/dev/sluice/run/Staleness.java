package dev.sluice.run;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the intervals that were built with other SQL than the pipeline has now. */
public final class Staleness {
  /** How many intervals are stale, between which times, and in which models. */
  public record Summary(long intervals, Window span, SortedSet<TableName> models) {}

  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Pipeline current;
  private final Map<String, Optional<Runs.Build>> byRun = new HashMap<>();
  private final Map<Runs.Build, Set<TableName>> changes = new HashMap<>();

  public Staleness(Ledger ledger, Pipelines pipelines, Pipeline current) {
    this.ledger = ledger;
    this.pipelines = pipelines;
    this.current = current;
  }

  public Optional<Summary> in(Window window) {
    SortedSet<TableName> models = new TreeSet<>();
    List<Runs.Built> stale =
        ledger.runs().builtOtherwise(current.name(), current.definition().hash(), window).stream()
            .filter(built -> !changed(built.build()).isEmpty())
            .toList();
    stale.forEach(built -> models.addAll(changed(built.build())));
    return stale.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Summary(
                stale.stream().mapToLong(Runs.Built::intervals).sum(),
                current.cadence().cover(Window.span(stale.stream().map(Runs.Built::span).toList())),
                models));
  }

  /** Returns what the interval was built with, if it is stale. */
  Optional<Runs.Build> of(@Nullable IntervalRow row) {
    String runId = row == null || row.state() != IntervalState.DONE ? null : row.runId();
    return runId == null
        ? Optional.empty()
        : byRun.computeIfAbsent(
            runId,
            id ->
                ledger
                    .runs()
                    .find(id)
                    .map(RunRow::build)
                    .filter(build -> !changed(build).isEmpty()));
  }

  /**
   * Both versions are rendered with the variables of then, so that other variables are no change.
   */
  private Set<TableName> changed(Runs.Build build) {
    return changes.computeIfAbsent(
        build,
        key -> {
          if (build.definition().equals(current.definition().hash())) {
            return Set.of();
          }
          Map<String, String> vars = new HashMap<>(build.vars());
          vars.keySet().retainAll(current.variables().names());
          Map<TableName, Model> then = pipelines.stored(build.definition(), build.vars()).models();
          return pipelines.current(current.name(), vars).models().values().stream()
              .filter(
                  model ->
                      Optional.ofNullable(then.get(model.name()))
                          .filter(old -> old.fingerprint().equals(model.fingerprint()))
                          .isEmpty())
              .map(Model::name)
              .collect(Collectors.toSet());
        });
  }
}
