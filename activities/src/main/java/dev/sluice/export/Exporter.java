package dev.sluice.export;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.Provenance;
import dev.sluice.plan.StaleExports;
import dev.sluice.plugin.Call;
import dev.sluice.plugin.Plugins;
import dev.sluice.source.Places;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Does an export task: it writes its run's own part of the table, and whatever else has changed
 * since the task last wrote it.
 */
public record Exporter(
    Warehouse warehouse, Ledger ledger, Pipelines pipelines, Places places, Scratch scratch) {
  /**
   * An export task in one run.
   *
   * @param secrets is added to as templates are rendered
   * @param calls gives a target's context for an interval, or for none
   */
  public record Request(
      Run run,
      Pipeline pipeline,
      String task,
      Action.Export step,
      Plugins plugins,
      Set<String> secrets,
      Function<@Nullable Window, Call> calls) {
    /** A run that only follows others has no interval of its own. */
    List<Window> ownIntervals() {
      return run.work().rebuild() != null
          ? List.of()
          : pipeline.cadence().intervals(run.window()).toList();
    }
  }

  /** Returns the task's output. */
  public Map<String, Object> export(Request request) {
    Pipeline pipeline = request.pipeline();
    Model model = pipeline.model(pipeline.tableOf(request.step()));
    List<Column> columns =
        warehouse
            .describe(model.name())
            .orElseThrow(() -> Warehouse.noSuchTable(model.name().toString(), List.of()))
            .columns();
    ExportedTable table = new ExportedTable(warehouse, ledger, pipeline, model, columns);
    if (request.step().isByInterval() && (!table.hasTime() || pipeline.isJob())) {
      // Each is a picture of the table at its time, which no later run can take again.
      return output(
          request.ownIntervals().stream()
              .map(
                  interval ->
                      destination(request, interval).send(table.rows(List.of(Window.ALWAYS))))
              .toList());
    }
    Map<Window, String> written = ledger.exports().versions(pipeline.name(), request.task());
    String state = new StaleExports(ledger, pipeline).state(request.step());
    List<String> sent =
        request.step().isByInterval()
            ? byInterval(request, table, written)
            : whole(request, table, written);
    ledger.exports().noteCaughtUp(pipeline.name(), request.task(), state);
    return output(sent);
  }

  private static Map<String, Object> output(List<String> sent) {
    return Map.of("written", sent.size(), "to", sent.subList(0, Math.min(sent.size(), 100)));
  }

  private List<String> byInterval(
      Request request, ExportedTable table, Map<Window, String> written) {
    // Where files come when they will, the time of their arrival says nothing about that of their
    // rows.
    boolean byArrival = request.pipeline().takesArrivals();
    Set<Window> own = byArrival ? Set.of() : Set.copyOf(request.ownIntervals());
    List<Window> intervals =
        Stream.concat(
                byArrival ? table.intervalsWithRows().stream() : own.stream(),
                written.keySet().stream()
                    .filter(
                        span -> request.pipeline().cadence().intervalAt(span.from()).equals(span)))
            .distinct()
            .sorted(Comparator.comparing(Window::from))
            .toList();
    Map<Window, String> versions = table.versions(intervals);
    Provenance provenance = new Provenance(ledger, pipelines, request.pipeline());
    Function<Window, Map<String, String>> vars =
        provenance.varsIn(
            Window.span(
                Stream.concat(intervals.stream(), Stream.of(request.run().window())).toList()));
    List<String> sent = new ArrayList<>();
    for (Window interval : intervals) {
      Pipeline variant =
          own.contains(interval) ? request.pipeline() : provenance.under(vars.apply(interval));
      String version =
          Hashes.of(
              fingerprint(variant, request),
              table.columns(),
              requireNonNull(versions.get(interval)));
      if (own.contains(interval) || !version.equals(written.get(interval))) {
        Destination place = new Destination(request, variant, interval, places, warehouse, scratch);
        sent.add(
            recording(
                request,
                Map.of(interval, version),
                () -> place.send(table.rows(List.of(interval)))));
      }
    }
    return sent;
  }

  private List<String> whole(Request request, ExportedTable table, Map<Window, String> written) {
    Destination place = destination(request, request.run().window());
    boolean byDay = place.takesChanges() && table.isSliced();
    Map<Window, String> versions =
        new HashMap<>(byDay ? table.versionsOfDays(written.keySet()) : Map.of());
    versions.put(
        Window.ALWAYS,
        Hashes.of(
            fingerprint(request.pipeline(), request),
            place.id(),
            table.columns(),
            byDay ? table.versionBesideDays() : table.version()));
    List<Window> own = request.ownIntervals();
    Map<Window, String> changed =
        Maps.filterEntries(
            versions,
            span ->
                !span.getValue().equals(written.get(span.getKey()))
                    || (!(byDay && span.getKey().equals(Window.ALWAYS))
                        && own.stream().anyMatch(span.getKey()::overlaps)));
    if (changed.isEmpty()) {
      return List.of();
    }
    return List.of(
        recording(
            request,
            changed,
            () -> place.send(table.changedIn(Window.join(List.copyOf(changed.keySet()))))));
  }

  private Destination destination(Request request, Window window) {
    return new Destination(request, request.pipeline(), window, places, warehouse, scratch);
  }

  private static String fingerprint(Pipeline pipeline, Request request) {
    return pipeline.graph().action(request.task()).orElseThrow().fingerprint();
  }

  /**
   * The versions are from before the rows are read, so a change meanwhile is exported again. A
   * write that is cut leaves none.
   */
  private String recording(Request request, Map<Window, String> versions, Supplier<String> write) {
    ledger
        .exports()
        .put(
            request.pipeline().name(),
            request.task(),
            Maps.transformValues(versions, version -> ""));
    String place = write.get();
    ledger.exports().put(request.pipeline().name(), request.task(), versions);
    return place;
  }
}
