package dev.sluice.plan;

import com.google.common.base.Suppliers;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Models;
import dev.sluice.ledger.Part;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Slice;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Decides which slices of a table a run builds. A run answers for its own window, and for whatever
 * time its parents' changes reach: a late row's day, or the days that look back on it.
 */
public final class BuildPlanner {
  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Pipeline pipeline;
  private final Run run;
  private final Goal goal;
  private final Staleness staleness;
  private final Instant now;

  public BuildPlanner(
      Ledger ledger, Pipelines pipelines, Run run, Set<String> editedSources, Instant now) {
    this.ledger = ledger;
    this.pipelines = pipelines;
    this.pipeline = pipelines.of(run);
    this.run = run;
    this.goal = Goal.of(run.work());
    this.staleness = new Staleness(ledger, pipelines, pipeline, editedSources);
    this.now = now;
  }

  /** Returns nothing if the table has all that this run answers for. */
  public Optional<BuildPlan> plan(Model model) {
    Optional<Models.Entry> entry = ledger.models().find(model.name());
    boolean refresh = goal.refreshes(pipeline, model.name());
    boolean wasDerived =
        entry
            .flatMap(known -> Materialization.ofLayout(known.layout()))
            .filter(kind -> !kind.isIncremental())
            .isPresent();
    entry.ifPresent(known -> requireOwn(model, known, refresh || wasDerived));
    boolean mayLoseColumns =
        refresh || wasDerived || (!model.isView() && !model.materialization().isIncremental());

    boolean otherLayout =
        entry
            .filter(
                known ->
                    !known.layout().equals(model.layout())
                        || !known.pipeline().equals(pipeline.name()))
            .isPresent();
    if (refresh || otherLayout || (entry.isEmpty() && hasPublishedChildren(model))) {
      boolean comparable = !otherLayout || entry.get().layout().equals(Models.UNKNOWN_LAYOUT);
      return Optional.of(
          new BuildPlan(
              allSlices(model),
              List.of(),
              comparable ? BuildPlan.Mode.WHOLE : BuildPlan.Mode.NEW_LAYOUT,
              mayLoseColumns));
    }
    BuildPlan plan = slicesOf(model, mayLoseColumns);
    // A table that has no rows must still exist, for its children to read.
    return plan.spans().isEmpty() && entry.isPresent() ? Optional.empty() : Optional.of(plan);
  }

  /** Two pipelines that wrote one table would replace each other's rows. */
  private void requireOwn(Model model, Models.Entry entry, boolean mayTakeOver) {
    String maker = entry.pipeline();
    if (!maker.equals(pipeline.name()) && pipelines.makes(maker, model.name())) {
      throw SluiceException.invalid(
          "the pipeline " + maker + " makes that table. Rename the file.");
    }
    if (!maker.equals(pipeline.name()) && !mayTakeOver) {
      throw SluiceException.invalid(
          "it holds rows that the pipeline %s loaded. To put those of %s in their place: sluice run %2$s --full-refresh %s"
              .formatted(maker, pipeline.name(), model.name()));
    }
  }

  /**
   * A new table, such as a renamed one, must have all its rows before a published table is built
   * from it.
   */
  private boolean hasPublishedChildren(Model model) {
    return pipeline.descendants(model.name()).stream()
        .anyMatch(
            child -> !pipeline.model(child).isView() && ledger.models().find(child).isPresent());
  }

  /**
   * What has never passed the table's gate, and belongs to an unfinished interval, is left to that
   * interval's run.
   */
  private List<Slice> allSlices(Model model) {
    NavigableMap<Instant, Slice> recorded = ledger.slices().in(model.name(), Window.ALWAYS);
    List<Window> others =
        model.records() != null
            ? staleness.intervalsWhere(model, run.window(), state -> state != Tasks.State.DONE)
            : model.slicing().isWhole() ? List.of() : blockedElsewhere(model);
    return wanted(model, Window.ALWAYS).values().stream()
        .filter(
            slice ->
                recorded.containsKey(slice.span().from())
                    || slice.span().overlaps(run.window())
                    || others.stream().noneMatch(slice.span()::overlaps))
        .toList();
  }

  private List<Window> blockedElsewhere(Model model) {
    return staleness.intervalsWhere(model, run.window(), state -> state == Tasks.State.BLOCKED);
  }

  private BuildPlan slicesOf(Model model, boolean mayLoseColumns) {
    List<String> runs =
        Stream.concat(
                Stream.of(run.id()),
                ledger.runs().unfinishedOver(pipeline.name(), run.window()).stream())
            .toList();
    List<Window> own =
        cover(
            model,
            Stream.concat(
                Stream.of(run.window()),
                reachedBy(model, parent -> ledger.parts().from(parent, run.window()))));
    List<Window> reached =
        cover(
            model,
            Stream.concat(
                reachedBy(
                    model,
                    parent ->
                        ledger
                                .models()
                                .find(parent)
                                .filter(entry -> runs.contains(entry.swapRun()))
                                .isPresent()
                            ? List.of(Part.changed(Window.ALWAYS, Part.NO_ORIGIN, true))
                            : ledger.parts().changedBy(parent, runs)),
                ledger.slices().builtBy(model.name(), runs).stream().map(Slice::span)));
    List<Window> elsewhere =
        cover(
            model,
            goal
                .beyondItsWindow(
                    ledger,
                    pipeline,
                    staleness,
                    model,
                    run.request().batch().startedAt(),
                    run.window())
                .stream()
                .map(StaleSlice::span));
    // A model that comes after a command may read what that wrote. One that holds reference files
    // alone reads nothing unseen.
    boolean onlyReferences =
        model.slicing().isWhole() && !model.sources().isEmpty() && model.refs().isEmpty();
    boolean forced =
        (goal.rebuildsWhatIsFresh() && !onlyReferences)
            || (goal.takesEdits() && followsAnEditedTask(model));

    Supplier<List<Window>> blocked = Suppliers.memoize(() -> blockedElsewhere(model));
    List<Slice> build = new ArrayList<>();
    List<Window> removed = new ArrayList<>();
    for (Window window :
        Window.join(Stream.of(own, reached, elsewhere).flatMap(List::stream).toList())) {
      NavigableMap<Instant, Slice> wanted = wanted(model, window);
      Set<Window> chosen = new HashSet<>();
      if (forced) {
        wanted.values().stream()
            .map(Slice::span)
            .filter(span -> own.stream().anyMatch(span::overlaps))
            .forEach(chosen::add);
      }
      for (StaleSlice stale : staleness.compare(model, window, wanted)) {
        boolean follows = stale.reasons().stream().anyMatch(reason -> reason.cause().followsARun());
        boolean neverBuilt = stale.reasons().get(0).cause() == Reason.Cause.NOT_BUILT;
        boolean inWindow = stale.span().overlaps(run.window());
        // Another interval's records first pass the gate in that interval's own run.
        boolean leftToItsRun =
            model.records() != null
                && neverBuilt
                && !inWindow
                && reached.stream().noneMatch(Window.ALWAYS::equals);
        if (elsewhere.stream().anyMatch(stale.span()::overlaps)
            || (inWindow && goal.takesEdits())
            || (follows && !leftToItsRun)) {
          chosen.add(stale.span());
        }
      }
      chosen.removeIf(
          span -> !span.overlaps(run.window()) && blocked.get().stream().anyMatch(span::overlaps));
      chosen.stream()
          .sorted(Comparator.comparing(Window::from))
          .forEach(
              span ->
                  Optional.ofNullable(wanted.get(span.from()))
                      .ifPresentOrElse(build::add, () -> removed.add(span)));
    }
    return new BuildPlan(build, removed, BuildPlan.Mode.SLICES, mayLoseColumns);
  }

  /** Tells whether this run has redone a command or an activity that the model comes after. */
  private boolean followsAnEditedTask(Model model) {
    Instant began = ledger.runs().find(run.id()).map(RunRow::startedAt).orElse(now);
    return !model.policy().dependsOn().isEmpty()
        && ledger.tasks().of(run.id()).stream()
            .anyMatch(
                task ->
                    !task.startedAt().isBefore(began)
                        && pipeline.graph().actions().containsKey(task.task())
                        && model.policy().dependsOn().stream()
                            .anyMatch(parent -> parent.task().equals(task.task())));
  }

  /**
   * Returns the time of the model's slices that read, or are there because of, the chosen parts of
   * its parents.
   */
  private Stream<Window> reachedBy(Model model, Function<TableName, List<Part>> chosen) {
    if (model.slicing().isWhole()) {
      return Stream.empty();
    }
    return Stream.concat(
            pipeline.driversOf(model).stream(),
            model.dataflow().parents().stream()
                .filter(read -> read.isWindowed() && pipeline.models().containsKey(read.table())))
        .distinct()
        .flatMap(
            read ->
                chosen.apply(read.table()).stream()
                    .map(
                        part ->
                            part.span().equals(Window.ALWAYS)
                                ? Window.ALWAYS
                                : read.reachOf(staleness.provenance().timeOf(model, part))));
  }

  private List<Window> cover(Model model, Stream<Window> windows) {
    return Window.join(
        windows.map(window -> model.slicing().cover(window, pipeline.cadence())).toList());
  }

  private NavigableMap<Instant, Slice> wanted(Model model, Window window) {
    return staleness.provenance().wanted(model, window, run.id(), now);
  }
}
