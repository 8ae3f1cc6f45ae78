package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.StaleExports;
import dev.sluice.plan.Staleness;
import dev.sluice.source.References;
import dev.sluice.status.Formats;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.StaleReport;
import dev.sluice.status.Status;
import dev.sluice.status.TaskReport;
import dev.sluice.support.SluiceException;
import dev.sluice.upkeep.Disagreement;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code status} shows of a pipeline besides its intervals. */
record Findings(
    Optional<StaleReport> stale,
    List<String> disagreements,
    List<References.Edit> edits,
    List<TableName> leftOver,
    List<String> staleExports,
    List<String> tasks) {
  static final Findings NONE =
      new Findings(Optional.empty(), List.of(), List.of(), List.of(), List.of(), List.of());

  /** Without a range that was asked for, it also covers slices that lie outside every interval. */
  static Findings of(
      Home home,
      Pipeline pipeline,
      Optional<Status> status,
      boolean rangeWasAsked,
      List<TableName> leftOver) {
    List<String> disagreements;
    List<References.Edit> edits = List.of();
    try {
      // Of the tables that are out of step, one is example enough.
      disagreements =
          List.copyOf(
              home.engine().consistency().find(pipeline).stream()
                  .collect(
                      Collectors.toMap(
                          Object::getClass,
                          Disagreement::words,
                          (first, other) -> first,
                          LinkedHashMap::new))
                  .values());
      edits = home.engine().rebuildPlanner().edits(pipeline);
    } catch (SluiceException e) {
      disagreements =
          List.of("The warehouse could not be compared with the ledger. " + e.getMessage());
    }
    Staleness staleness =
        new Staleness(home.ledger(), home.pipelines(), pipeline, References.loadable(edits));
    return new Findings(
        status.flatMap(
            found ->
                StaleReport.of(
                    home.ledger(),
                    pipeline,
                    staleness.in(rangeWasAsked ? found.range() : Window.ALWAYS),
                    found.range())),
        disagreements,
        edits,
        leftOver,
        new StaleExports(home.ledger(), pipeline).find(),
        status
            .map(found -> TaskReport.of(home.ledger(), pipeline, found.range()).lines())
            .orElse(List.of()));
  }

  List<String> lines() {
    return Stream.of(
            disagreements.stream().map(words -> Formats.field("Attention", words)),
            stale.map(StaleReport::text).stream(),
            staleExports.stream()
                .map(
                    task ->
                        Formats.field(
                            "Stale",
                            "The export "
                                + task
                                + " may lack a change of its table or its settings. To write it,"
                                + " run with --stale.")),
            Notices.brokenEdits(edits).stream(),
            Notices.leftOver(leftOver).stream(),
            tasks.stream())
        .flatMap(lines -> lines)
        .toList();
  }

  Map<String, @Nullable Object> json() {
    return JsonOutput.object(
        "stale",
        stale.map(StaleReport::json).orElse(null),
        "stale_exports",
        staleExports,
        "disagreements",
        disagreements,
        "left_over",
        leftOver.stream().map(TableName::toString).toList(),
        "not_loaded",
        edits.stream()
            .filter(edit -> edit.problem() != null)
            .map(
                edit ->
                    JsonOutput.object(
                        "source", edit.source(), "file", edit.file(), "problem", edit.problem()))
            .toList());
  }
}
