package dev.sluice.upkeep;

import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Models;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.plan.Pipelines;
import dev.sluice.source.Places;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Compares a pipeline's files, the ledger and the warehouse, before anything is written. */
public record Consistency(Ledger ledger, Pipelines pipelines, Warehouse warehouse) {
  /**
   * Refuses work that could lose or double rows. A full refresh is meant to let the rows of a
   * source go.
   */
  public void require(Pipeline pipeline, Work work) {
    boolean refreshes = work.rebuild() != null && !work.rebuild().fullRefresh().isEmpty();
    stopping(pipeline)
        .filter(found -> !(refreshes && found instanceof Disagreement.RenamedSources))
        .findFirst()
        .ifPresent(
            found -> {
              throw SluiceException.invalid("Cannot run " + pipeline.name() + ". " + found.words());
            });
    // What was absent in intervals of another length says nothing about these.
    lastRun(pipeline)
        .filter(before -> !misfits(before, pipeline).isEmpty())
        .ifPresent(before -> ledger.intervals().forgetUnloaded(pipeline.name()));
  }

  public List<Disagreement> find(Pipeline pipeline) {
    List<Disagreement> found = new ArrayList<>(stopping(pipeline).toList());
    if (pipeline.models().keySet().stream().anyMatch(warehouse::wasMoved)) {
      found.add(new Disagreement.Moved(pipeline.name()));
    }
    List<Delivery> doubled =
        pipeline.sources(Source.Files.class).stream()
            .flatMap(
                source -> ledger.files().withSeveralFiles(pipeline.name(), source.name()).stream())
            .toList();
    if (!doubled.isEmpty()) {
      found.add(new Disagreement.DoubledFiles(pipeline.name(), doubled));
    }
    return found;
  }

  private Stream<Disagreement> stopping(Pipeline pipeline) {
    return Stream.of(
            renamedPipeline(pipeline).stream(),
            lastRun(pipeline).stream()
                .flatMap(
                    before ->
                        Stream.concat(
                            changedZone(before, pipeline)
                                .or(() -> changedInterval(before, pipeline))
                                .stream(),
                            renamedSources(before, pipeline).stream())),
            pipeline.models().values().stream()
                .flatMap(
                    model ->
                        outOfStep(pipeline, model.name())
                            .or(() -> lostState(pipeline, model))
                            .stream()))
        .flatMap(found -> found);
  }

  private Optional<Pipeline> lastRun(Pipeline pipeline) {
    return ledger
        .pipelines()
        .find(pipeline.name())
        .filter(last -> !last.definition().equals(pipeline.definition().hash()))
        .map(last -> pipelines.stored(last.definition(), last.vars()));
  }

  private Optional<Disagreement> renamedPipeline(Pipeline pipeline) {
    return ledger.intervals().firstLoaded(pipeline.name()).isPresent()
        ? Optional.empty()
        : pipeline.models().keySet().stream()
            .flatMap(table -> ledger.models().find(table).stream())
            .filter(
                entry ->
                    !entry.pipeline().equals(pipeline.name()) && !pipelines.has(entry.pipeline()))
            .findFirst()
            .map(
                entry ->
                    new Disagreement.RenamedPipeline(
                        entry.pipeline(), pipeline.name(), entry.table()));
  }

  private Optional<Disagreement> renamedSources(Pipeline before, Pipeline now) {
    List<Source> added =
        now.sources().values().stream()
            .filter(
                source ->
                    !(source instanceof Source.Reference)
                        && !before.sources().containsKey(source.name()))
            .toList();
    List<Source> missing =
        before.sources().values().stream()
            .filter(
                source ->
                    !(source instanceof Source.Reference)
                        && !now.sources().containsKey(source.name()))
            .toList();
    if (added.isEmpty() || missing.isEmpty()) {
      return Optional.empty();
    }
    Set<String> stored =
        ledger.files().count(now.name(), Window.ALWAYS, RawFile.State.STORED).keySet();
    List<Source> gone = missing.stream().filter(source -> stored.contains(source.name())).toList();
    Map<String, String> renames = new TreeMap<>();
    for (Source old : gone) {
      List<Source> alike =
          added.stream()
              .filter(
                  source ->
                      (missing.size() == 1 && added.size() == 1)
                          || (old instanceof Source.Files one
                              && source instanceof Source.Files other
                              && Places.origin(before, one).equals(Places.origin(now, other))))
              .toList();
      if (alike.size() == 1 && !renames.containsValue(alike.get(0).name())) {
        renames.put(old.name(), alike.get(0).name());
      }
    }
    return gone.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new Disagreement.RenamedSources(
                now.name(), gone.stream().map(Source::name).toList(), renames));
  }

  /** Even where the intervals stay as they are, every day and date would mean another time. */
  private Optional<Disagreement> changedZone(Pipeline before, Pipeline now) {
    ZoneId was = before.cadence().zone();
    return was.getRules().equals(now.cadence().zone().getRules())
            || ledger.intervals().firstLoaded(now.name()).isEmpty()
        ? Optional.empty()
        : Optional.of(new Disagreement.ChangedZone(was, now.cadence().zone()));
  }

  private Optional<Disagreement> changedInterval(Pipeline before, Pipeline now) {
    return misfits(before, now).stream()
        .filter(IntervalRow::isLoaded)
        .map(row -> before.cadence().intervalAt(row.start()))
        .reduce(Window::span)
        .map(
            loaded ->
                new Disagreement.ChangedInterval(
                    before.cadence().label(),
                    now.cadence().label(),
                    before.start(),
                    firstCommonStart(before, now, loaded.to()),
                    now.cadence().zone()));
  }

  /** Returns the first time from {@code from} on at which intervals of both lengths begin. */
  private static Instant firstCommonStart(Pipeline before, Pipeline now, Instant from) {
    return Stream.iterate(from, time -> now.cadence().ceiling(before.cadence().ceiling(time)))
        .limit(1000)
        .filter(
            time ->
                now.cadence().floor(time).equals(time) && before.cadence().floor(time).equals(time))
        .findFirst()
        .orElse(from);
  }

  private List<IntervalRow> misfits(Pipeline before, Pipeline now) {
    List<IntervalRow> rows = new ArrayList<>();
    if (!before.cadence().equals(now.cadence())) {
      ledger
          .intervals()
          .forEach(
              now.name(),
              Window.ALWAYS,
              row -> {
                if (!before
                    .cadence()
                    .intervalAt(row.start())
                    .equals(now.cadence().intervalAt(row.start()))) {
                  rows.add(row);
                }
              });
    }
    return rows;
  }

  /** Without its state, a table with a key could not follow a correction. */
  private Optional<Disagreement> lostState(Pipeline pipeline, Model model) {
    boolean hasState =
        !model.key().isEmpty()
            && !model.slicing().isWhole()
            && ledger
                .models()
                .find(model.name())
                .filter(entry -> entry.completed() > 0 && entry.layout().equals(model.layout()))
                .isPresent();
    return hasState && warehouse.stamp(model.name().state()).isEmpty()
        ? Optional.of(new Disagreement.LostState(pipeline.name(), model.name()))
        : Optional.empty();
  }

  /**
   * A publish is begun in the ledger, then stamped on the table, then completed in the ledger. So
   * the stamp lies between the two, even while others publish.
   */
  private Optional<Disagreement> outOfStep(Pipeline pipeline, TableName table) {
    Optional<Models.Entry> before = ledger.models().find(table);
    Optional<Warehouse.Stamp> stamp = warehouse.stamp(table);
    Optional<Models.Entry> after = ledger.models().find(table);
    boolean wasATable =
        Stream.of(before, after)
            .allMatch(
                entry ->
                    entry
                        .flatMap(known -> Materialization.ofLayout(known.layout()))
                        .filter(kind -> kind != Materialization.VIEW)
                        .isPresent());
    if (stamp.isEmpty()) {
      return before
          .filter(entry -> wasATable && (entry.completed() > 0 || entry.begun() == 0))
          .map(
              entry ->
                  new Disagreement.OutOfStep(pipeline.name(), table, OptionalLong.empty(), false));
    }
    long ticket = stamp.get().ticket();
    boolean ledgerIsBehind = after.filter(entry -> entry.begun() >= ticket).isEmpty();
    boolean tableIsBehind =
        stamp.get().exact() && before.filter(entry -> entry.completed() > ticket).isPresent();
    return ledgerIsBehind || tableIsBehind
        ? Optional.of(
            new Disagreement.OutOfStep(
                pipeline.name(), table, OptionalLong.of(ticket), ledgerIsBehind))
        : Optional.empty();
  }
}
