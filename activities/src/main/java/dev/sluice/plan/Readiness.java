package dev.sluice.plan;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;

/**
 * Tells whether what an interval depends on is there: other pipelines, and the interval before it.
 */
public final class Readiness {
  private record Upstream(
      Pipeline pipeline,
      NavigableMap<Instant, IntervalRow> rows,
      NavigableSet<Instant> eventHours,
      boolean hasTables) {}

  private final Ledger ledger;
  private final Pipeline pipeline;
  private final List<Upstream> upstream;

  /** Reads the ledger once, for questions about {@code span}. */
  public Readiness(Ledger ledger, Pipeline pipeline, Window span) {
    this.ledger = ledger;
    this.pipeline = pipeline;
    this.upstream = pipeline.upstream().stream().map(other -> read(ledger, other, span)).toList();
  }

  private static Upstream read(Ledger ledger, Pipeline other, Window span) {
    NavigableSet<Instant> hours = new TreeSet<>();
    other.models().values().stream()
        .filter(Model::isByEventTime)
        .forEach(
            model ->
                ledger
                    .parts()
                    .in(model.name(), Grain.HOUR.widen(span, model.zone()))
                    .forEach(part -> hours.add(part.span().from())));
    return new Upstream(
        other,
        ledger.intervals().in(other.name(), other.cadence().cover(span)),
        hours,
        ledger.intervals().anyDone(other.name()));
  }

  /** Returns what the window waits for, in words, or nothing if it can be built. */
  public Optional<String> obstacle(Window window) {
    return upstream.stream()
        .flatMap(other -> obstacle(other, window).stream())
        .findFirst()
        .or(() -> pipeline.isSequential() ? pastObstacle(window) : Optional.empty());
  }

  /** As in Airflow, the first interval that is ever run has no past to wait for. */
  private Optional<String> pastObstacle(Window window) {
    Window before = pipeline.cadence().intervalAt(window.from().minusSeconds(1));
    IntervalRow row = ledger.intervals().in(pipeline.name(), before).get(before.from());
    boolean met =
        row == null
            ? ledger
                .intervals()
                .extent(pipeline.name())
                .filter(all -> all.from().isBefore(window.from()))
                .isEmpty()
            : row.state().isSettled()
                || (row.state().needsRetry()
                    && ledger
                        .tasks()
                        .done(String.valueOf(row.runId()))
                        .containsAll(pipeline.graph().sequential()));
    return met
        ? Optional.empty()
        : Optional.of(
            "the interval before, %s, which is %s"
                .formatted(
                    before.label(pipeline.cadence().zone()),
                    (row == null ? IntervalState.NOT_RUN : row.state()).words()));
  }

  private static Optional<String> obstacle(Upstream other, Window window) {
    Pipeline pipeline = other.pipeline();
    ZoneId zone = pipeline.cadence().zone();
    List<String> expected = pipeline.enabledSources().stream().map(Source::name).toList();
    boolean any = false;
    for (Window interval : pipeline.cadence().intervals(window).toList()) {
      IntervalRow row = other.rows().get(interval.from());
      // A stream's past cannot be fetched, and neither can the time before a feed began.
      if (row == null && (pipeline.isOnlyAStream() || interval.from().isBefore(pipeline.start()))) {
        continue;
      }
      IntervalState state = row == null ? IntervalState.NOT_RUN : row.stateFor(expected);
      if (!state.isSettled()) {
        return Optional.of(
            "%s %s, which is %s".formatted(pipeline.name(), interval.label(zone), state.words()));
      }
      any = true;
    }
    Window hours = Grain.HOUR.widen(window, zone);
    boolean hasLateEvents = !other.eventHours().subSet(hours.from(), hours.to()).isEmpty();
    return (any || hasLateEvents) && other.hasTables()
        ? Optional.empty()
        : Optional.of(
            "%s %s, of which nothing is loaded".formatted(pipeline.name(), window.label(zone)));
  }
}
