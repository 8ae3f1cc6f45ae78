package dev.sluice.build;

import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Landings;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Models;
import dev.sluice.ledger.Part;
import dev.sluice.ledger.Recipe;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.ledger.Slice;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.Provenance;
import dev.sluice.source.RawArchive;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Puts on record the slices and parts of tables that the ledger knows nothing of: those of a
 * release that recorded none, or after a restore.
 */
public final class Survey {
  private static final Duration CHUNK = Duration.ofDays(90);

  private final Warehouse warehouse;
  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Stager stager;
  private final Map<String, Optional<RunRow>> runs = new HashMap<>();
  private final Map<String, Set<String>> doneTasks = new HashMap<>();

  public Survey(Warehouse warehouse, RawArchive raw, Pipelines pipelines, Scratch scratch) {
    this.warehouse = warehouse;
    this.ledger = raw.ledger();
    this.pipelines = pipelines;
    this.stager = new Stager(warehouse, raw, pipelines, scratch);
  }

  /**
   * Takes each slice to have been built by its interval's last run, from the inputs that it has
   * now. It can be repeated, and run by several processes at once.
   */
  public void upgrade() {
    ledger.pipelines().unsurveyed().forEach(this::upgrade);
  }

  private void upgrade(String name) {
    if (!ledger.pipelines().unsurveyed().contains(name)) {
      return;
    }
    Runs.Version last = ledger.pipelines().find(name).orElseThrow();
    Pipeline pipeline = pipelines.stored(last.definition(), last.vars());
    pipeline.upstream().forEach(upstream -> upgrade(upstream.name()));
    for (Model model : pipeline.models().values()) {
      published(model.name()).ifPresent(table -> adopt(pipeline, model, table));
    }
    Map<TableName, String> makers = pipelines.library().makers();
    for (TableName table : ledger.definitions().tablesEverOf(name)) {
      if (!pipeline.models().containsKey(table) && makers.getOrDefault(table, name).equals(name)) {
        published(table)
            .ifPresent(found -> ledger.models().register(table, name, Models.UNKNOWN_LAYOUT));
      }
    }
    ledger.pipelines().markSurveyed(name);
  }

  private Optional<TableInfo> published(TableName name) {
    return warehouse
        .describe(name)
        .filter(table -> table.view() || warehouse.stamp(name).isPresent());
  }

  private void adopt(Pipeline pipeline, Model model, TableInfo table) {
    Materializer kind = Materializer.of(model, warehouse, ledger, pipelines, stager);
    boolean asDeclared =
        table.view() == model.isView() && (model.isView() || hasTimeColumn(model, table));
    ledger
        .models()
        .register(
            model.name(),
            pipeline.name(),
            asDeclared && kind.needsNoState() ? model.layout() : Models.UNKNOWN_LAYOUT);
    boolean partsAreSlices = kind.sliceColumn(model).isPresent() && !model.isByEventTime();
    Provenance provenance = new Provenance(ledger, pipelines, pipeline);
    for (Window chunk : provenance.chunks(model, Window.ALWAYS, CHUNK)) {
      NavigableMap<Instant, IntervalRow> rows =
          model.slicing().isWhole()
              ? lastBuiltBy(pipeline, model)
              : ledger.intervals().in(pipeline.name(), pipeline.cadence().cover(chunk));
      Set<Instant> accounted =
          model.records() == null
              ? Set.of()
              : ledger
                  .accounts()
                  .in(pipeline.name(), model.name().toString(), chunk)
                  .keySet()
                  .stream()
                  .map(Delivery::interval)
                  .collect(Collectors.toSet());
      List<Slice> slices = new ArrayList<>();
      for (Slice wanted : provenance.wanted(model, chunk, "", Instant.EPOCH).values()) {
        Instant from =
            model.slicing().isWhole()
                ? wanted.span().from()
                : pipeline.cadence().floor(wanted.span().from());
        List<IntervalRow> loaded =
            rows.subMap(from, wanted.span().to()).values().stream()
                .filter(IntervalRow::isLoaded)
                .toList();
        if (model.records() == null || accounted.contains(from)) {
          asBuilt(model, wanted, loaded, kind.needsNoState()).ifPresent(slices::add);
        }
      }
      ledger
          .publications()
          .adopt(model.name(), slices, partsAreSlices ? partsOf(slices) : List.of(), List.of());
    }
    if (asDeclared && !partsAreSlices && !model.isView()) {
      adoptPartsFromRows(model);
    }
  }

  /** Returns an interval of the last run that built a table which is not sliced. */
  private NavigableMap<Instant, IntervalRow> lastBuiltBy(Pipeline pipeline, Model model) {
    NavigableMap<Instant, IntervalRow> rows = new TreeMap<>();
    ledger.runs().latest(pipeline.name(), Window.ALWAYS, 200).stream()
        .filter(run -> hasBuilt(run.id(), model))
        .findFirst()
        .ifPresent(
            run ->
                rows.put(
                    run.window().from(),
                    new IntervalRow(
                        run.window().from(), IntervalState.DONE, run.id(), Map.of(), run.vars())));
    return rows;
  }

  private Optional<Slice> asBuilt(
      Model model, Slice wanted, List<IntervalRow> loaded, boolean mayHoldRows) {
    List<IntervalRow> built =
        loaded.stream().filter(row -> hasBuilt(String.valueOf(row.runId()), model)).toList();
    // A model that was added after the interval was done has nothing there.
    if (built.isEmpty()
        && !loaded.isEmpty()
        && (!mayHoldRows || loaded.stream().allMatch(row -> row.state() == IntervalState.DONE))) {
      return Optional.empty();
    }
    Recipe now = wanted.recipe();
    Optional<RunRow> run =
        built.stream()
            .flatMap(
                row ->
                    runs.computeIfAbsent(String.valueOf(row.runId()), ledger.runs()::find).stream())
            .max(Comparator.comparing(RunRow::startedAt));
    boolean finished =
        loaded.stream().allMatch(row -> row.state() == IntervalState.DONE || built.contains(row));
    return Optional.of(
        new Slice(
            wanted.span(),
            finished ? Slice.State.PUBLISHED : Slice.State.PUBLISHING,
            new Recipe(
                run.map(RunRow::definition).orElse(now.definition()),
                now.vars(),
                "",
                now.inputs(),
                now.wholeInputs()),
            "",
            run.map(RunRow::startedAt).orElse(Instant.EPOCH)));
  }

  private boolean hasBuilt(String runId, Model model) {
    return doneTasks.computeIfAbsent(runId, ledger.tasks()::done).contains(model.name().toString());
  }

  /**
   * Brings the record of a table into line with the rows that it has, and makes stale whatever it
   * cannot vouch for.
   *
   * @param stamp the last ticket that the table has seen, or nothing if the table is gone
   */
  public void recover(Pipeline pipeline, Model model, OptionalLong stamp) {
    if (stamp.isEmpty()) {
      ledger.models().forget(model.name());
      return;
    }
    ledger.publications().skipTickets(stamp.getAsLong());
    boolean carries =
        model.records() != null
            && published(model.name())
                .filter(
                    table ->
                        hasTimeColumn(model, table) && table.columns().containsAll(Lineage.COLUMNS))
                .isPresent();
    ledger.models().register(model.name(), pipeline.name(), model.layout());
    if (carries) {
      ledger.slices().distrustAfter(model.name(), stamp.getAsLong());
      List<Slice> slices =
          warehouse
              .read(Query.format("select distinct interval_start from %s", whole(model)))
              .stream()
              .map(
                  row ->
                      new Slice(
                          pipeline.cadence().intervalAt(row.time(0)),
                          Slice.State.PUBLISHING,
                          Recipe.NONE,
                          "",
                          Instant.EPOCH))
              .distinct()
              .toList();
      ledger
          .publications()
          .adopt(
              model.name(), slices, model.isByEventTime() ? List.of() : partsOf(slices), List.of());
      if (model.isByEventTime()) {
        adoptPartsFromRows(model);
      }
    } else {
      distrustAll(model);
    }
    // This comes last, so that a repair which is cut off still has the disagreement to go by.
    ledger.models().restamp(model.name(), stamp.getAsLong());
  }

  /** Makes the next build of a table a whole one, and that build due. */
  public void distrustAll(Model model) {
    ledger.models().setLayout(model.name(), Models.UNKNOWN_LAYOUT);
    ledger.slices().distrust(model.name(), Window.ALWAYS);
  }

  private void adoptPartsFromRows(Model model) {
    Dialect dialect = warehouse.dialect();
    String column = model.spec().timeColumn();
    if (column == null) {
      ledger
          .publications()
          .adopt(
              model.name(),
              List.of(),
              List.of(Part.changed(Window.ALWAYS, Part.NO_ORIGIN, true)),
              List.of());
      return;
    }
    String time = dialect.quote(column);
    List<Row> rows =
        warehouse.read(
            Query.format(
                "select distinct %s from %s where %s is not null",
                model.isByEventTime()
                    ? dialect.hourOf(time, Grain.pastTheHour(model.zone()))
                        + " as hour_start, interval_start"
                    : dialect.dayOf(time, model.zone()),
                whole(model),
                time));
    ledger
        .publications()
        .adopt(
            model.name(),
            List.of(),
            rows.stream()
                .map(
                    row ->
                        model.isByEventTime()
                            ? Part.changed(RecordTable.hourAt(row.time(0)), row.time(1), true)
                            : Part.changed(
                                Window.dayAt(row.time(0, model.zone()), model.zone()),
                                Part.NO_ORIGIN,
                                true))
                .toList(),
            model.isByEventTime()
                ? rows.stream().map(row -> new Landings.Landing(row.time(1), row.time(0))).toList()
                : List.of());
  }

  private static List<Part> partsOf(List<Slice> slices) {
    return slices.stream()
        .map(slice -> Part.changed(slice.span(), slice.span().from(), true))
        .toList();
  }

  private static boolean hasTimeColumn(Model model, TableInfo table) {
    return model.spec().timeColumn() == null
        || Columns.names(table.columns()).contains(model.spec().timeColumn());
  }

  private Query whole(Model model) {
    return warehouse.dialect().from(Input.Published.whole(model.name()));
  }
}
