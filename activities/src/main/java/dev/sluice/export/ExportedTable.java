package dev.sluice.export;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Maps;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Part;
import dev.sluice.pipeline.Cadence;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Hashes;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A published table, with the versions by which an export tells what has changed in it. */
record ExportedTable(
    Warehouse warehouse, Ledger ledger, Pipeline pipeline, Model model, List<Column> columns) {
  boolean hasTime() {
    return model.spec().timeColumn() != null;
  }

  /** Tells whether the ledger knows in which time its rows change. */
  boolean isSliced() {
    return hasTime() && !model.isView() && !model.slicing().isWhole();
  }

  ExportedRows rows(List<Window> windows) {
    return new ExportedRows(this, windows, windows);
  }

  ExportedRows changedIn(List<Window> windows) {
    return new ExportedRows(this, List.of(Window.ALWAYS), windows);
  }

  String version() {
    return Hashes.of(
        model.fingerprint(),
        pipeline.tablesBehind(model).stream().map(ledger.parts()::version).toList());
  }

  /** Returns the version of the parts that lie in no particular time. */
  long versionBesideDays() {
    return parts(Window.ALWAYS)
        .filter(part -> part.span().equals(Window.ALWAYS))
        .mapToLong(Part::version)
        .sum();
  }

  /** Returns the version of each day that has rows, or that is among those exported before. */
  Map<Window, String> versionsOfDays(Collection<Window> exported) {
    Cadence days = Cadence.parse("1d", model.zone(), Instant.EPOCH);
    Map<Window, Long> sums = new HashMap<>();
    exported.stream()
        .filter(span -> days.intervalAt(span.from()).equals(span))
        .forEach(day -> sums.put(day, 0L));
    parts(Window.ALWAYS)
        .filter(part -> !part.span().equals(Window.ALWAYS))
        .forEach(
            part ->
                days.intervals(part.span())
                    .forEach(day -> sums.merge(day, part.version(), Long::sum)));
    return Maps.transformValues(sums, String::valueOf);
  }

  /** Returns the pipeline's intervals in which it has rows. */
  Set<Window> intervalsWithRows() {
    Set<Window> intervals = new HashSet<>();
    if (isSliced()) {
      parts(Window.ALWAYS)
          .filter(part -> part.live() && !part.span().equals(Window.ALWAYS))
          .forEach(part -> pipeline.cadence().intervals(part.span()).forEach(intervals::add));
    } else {
      String time = warehouse.dialect().quote(requireNonNull(model.spec().timeColumn()));
      warehouse.read(
          Query.format(
              "select distinct %s from %s where %s is not null",
              time, warehouse.dialect().from(Input.Published.whole(model.name())), time),
          row -> intervals.add(pipeline.cadence().intervalAt(row.time(0, model.zone()))));
    }
    return intervals;
  }

  /**
   * {@code intervals} are in order. Of a table that is built whole, only the rows themselves show
   * what has changed.
   */
  Map<Window, String> versions(List<Window> intervals) {
    NavigableMap<Instant, Window> byStart =
        new TreeMap<>(Maps.uniqueIndex(intervals, Window::from));
    Map<Window, BigDecimal> sums =
        new HashMap<>(Maps.toMap(intervals, interval -> BigDecimal.ZERO));
    if (intervals.isEmpty()) {
      return Map.of();
    }
    Window all = Window.span(intervals);
    if (isSliced()) {
      parts(all)
          .forEach(
              part ->
                  byStart
                      .subMap(
                          requireNonNullElse(
                              byStart.floorKey(part.span().from()), part.span().from()),
                          part.span().to())
                      .values()
                      .stream()
                      .filter(part.span()::overlaps)
                      .forEach(
                          interval ->
                              sums.merge(
                                  interval, BigDecimal.valueOf(part.version()), BigDecimal::add)));
    } else {
      Dialect dialect = warehouse.dialect();
      warehouse.read(
          Query.format(
              "select %s, sum(%s) from %s where %s group by 1",
              dialect.quote(requireNonNull(model.spec().timeColumn())),
              dialect.hash(columns.stream().map(column -> dialect.quote(column.name())).toList()),
              dialect.from(model.published(List.of(all))),
              model.within(dialect, List.of(all))),
          row ->
              sums.computeIfPresent(
                  pipeline.cadence().intervalAt(row.time(0, model.zone())),
                  (interval, sum) -> sum.add(new BigDecimal(row.text(1)))));
    }
    return Maps.transformValues(sums, sum -> sum.stripTrailingZeros().toPlainString());
  }

  private Stream<Part> parts(Window window) {
    return ledger.parts().in(model.name(), window).stream();
  }
}
