package dev.sluice.cli;

import static java.util.stream.Collectors.joining;

import dev.sluice.app.Home;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Staleness;
import dev.sluice.source.References;
import dev.sluice.status.Formats;
import dev.sluice.status.TaskReport;
import dev.sluice.status.Troubles;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What needs a person although no interval has failed. Each is a field of a report. */
final class Notices {
  static final String UNDEPLOYED =
      "The folder has edits that are not deployed. To use them: sluice deploy";

  private Notices() {}

  /** Only what is cheap to find, whatever the length of the history. */
  static List<String> afterRun(Home home, Pipeline pipeline, Collection<RunRow> runs) {
    List<String> notices = new ArrayList<>();
    runs.stream()
        .map(RunRow::window)
        .reduce(Window::span)
        .ifPresent(range -> notices.addAll(TaskReport.of(home.ledger(), pipeline, range).lines()));
    version(home, pipeline, runs).ifPresent(words -> notices.add(Formats.field("Version", words)));
    new Troubles(home.ledger(), home.engine().raw().clock())
        .neverFound(pipeline, RawFile.State.ABSENT, RawFile.State.WAITING)
        .ifPresent(trouble -> notices.add(Formats.field("Attention", trouble.message())));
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

  /** Says which files the runs had, unless those are the ones in the folder. */
  private static Optional<String> version(Home home, Pipeline pipeline, Collection<RunRow> runs) {
    Optional<Integer> deployed = home.pipelines().version();
    if (deployed.isPresent()) {
      String used =
          runs.stream()
              .flatMap(run -> Stream.ofNullable(run.deployedVersion()))
              .distinct()
              .sorted()
              .map(String::valueOf)
              .collect(joining(", "));
      return Optional.of(
          (used.isEmpty() ? deployed.get().toString() : used)
              + (isEditedInFolder(home, pipeline) ? "\n" + UNDEPLOYED : ""));
    }
    long others =
        runs.stream()
            .filter(run -> run.pipeline().equals(pipeline.name()))
            .filter(run -> !run.definition().equals(pipeline.definition().hash()))
            .count();
    return others == 0
        ? Optional.empty()
        : Optional.of(
            Words.count(others, "run")
                + " had other files than this command began with: they were edited, or a worker has"
                + " its own.\n"
                + "To give all workers one version: sluice deploy");
  }

  static boolean isEditedInFolder(Home home, Pipeline deployed) {
    Library folder = home.settings().library();
    try {
      return folder.own().has(deployed.name())
          && !folder.read(deployed.name()).hash().equals(deployed.definition().hash());
    } catch (SluiceException e) {
      return true;
    }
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
