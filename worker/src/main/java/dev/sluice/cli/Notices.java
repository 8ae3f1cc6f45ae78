package dev.sluice.cli;

import static java.util.stream.Collectors.joining;

import dev.sluice.app.Home;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Staleness;
import dev.sluice.source.References;
import dev.sluice.status.Formats;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** What needs a person although no interval has failed. Each is a field of a report. */
final class Notices {
  private Notices() {}

  /** Only what is cheap to find, whatever the length of the history. */
  static List<String> afterRun(Home home, Pipeline pipeline) {
    List<String> notices = new ArrayList<>();
    List<TableName> behind =
        new Staleness(home.ledger(), home.pipelines(), pipeline, Set.of()).behindLookups();
    if (!behind.isEmpty()) {
      notices.add(
          Formats.field(
              "Stale",
              "%s: older slices read a parent that has changed since\nRebuild with: sluice run %s --stale"
                  .formatted(
                      behind.stream().map(TableName::toString).collect(joining(", ")),
                      pipeline.name())));
    }
    notices.addAll(brokenEdits(home.engine().rebuildPlanner().edits(pipeline)));
    notices.addAll(
        leftOver(
            new LeftOvers(home.ledger(), home.pipelines())
                .all()
                .getOrDefault(pipeline.name(), List.of())));
    return notices;
  }

  static List<String> brokenEdits(List<References.Edit> edits) {
    return edits.stream()
        .filter(edit -> edit.problem() != null)
        .map(
            edit ->
                Formats.field(
                    "Not loaded",
                    "%s of source '%s' was edited, but %s\nThe tables keep its earlier copy."
                        .formatted(edit.file(), edit.source(), edit.problem())))
        .toList();
  }

  static List<String> leftOver(List<TableName> tables) {
    return tables.isEmpty()
        ? List.of()
        : List.of(Formats.field("Left over", LeftOvers.words(tables)));
  }
}
