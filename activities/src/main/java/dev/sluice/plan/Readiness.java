package dev.sluice.plan;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Need;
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
      Need need,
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
    this.upstream =
        pipeline.definition().needs().stream()
            .map(need -> read(need, need.of(span, pipeline.cadence().zone())))
            .toList();
  }

  private Upstream read(Need need, Window span) {
    Pipeline other =
        pipeline.upstream().stream()
            .filter(each -> each.name().equals(need.pipeline()))
            .findAny()
            .orElseThrow();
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
        need,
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

  private Optional<String> obstacle(Upstream other, Window own) {
    Window window = other.need().of(own, this.pipeline.cadence().zone());
    Pipeline pipeline = other.pipeline();
    String task = other.need().task();
    if (pipeline.isJob() || this.pipeline.isJob()) {
      return other.hasTables()
          ? Optional.empty()
          : Optional.of(pipeline.name() + ", which has no run that is done");
    }
    if (!other.need().offset().isZero() && !window.to().isAfter(pipeline.start())) {
      return Optional.empty();
    }
    ZoneId zone = pipeline.cadence().zone();
    List<String> expected = pipeline.enabledSources().stream().map(Source::name).toList();
    boolean any = false;
    for (Window interval : pipeline.cadence().intervals(window).toList()) {
      IntervalRow row = other.rows().get(interval.from());
      // A stream's past cannot be fetched, and neither can the time before a feed began.
      if (row == null && (pipeline.takesArrivals() || interval.from().isBefore(pipeline.start()))) {
        continue;
      }
      IntervalState state = row == null ? IntervalState.NOT_RUN : row.stateFor(expected);
      Optional<Tasks.State> ofTask =
          task == null || row == null
              ? Optional.empty()
              : ledger.tasks().find(String.valueOf(row.runId()), task).map(Tasks.Entry::state);
      if (ofTask.equals(Optional.of(Tasks.State.SKIPPED))) {
        return Optional.of(
            "%s of %s %s, which was skipped"
                .formatted(task, pipeline.name(), interval.label(zone)));
      }
      if (!state.isSettled() && !ofTask.equals(Optional.of(Tasks.State.DONE))) {
        return Optional.of(
            "%s %s, which is %s"
                .formatted(
                    (task == null ? "" : task + " of ") + pipeline.name(),
                    interval.label(zone),
                    state.words()));
      }
      any = true;
    }
    Window hours = Grain.HOUR.widen(window, zone);
    boolean hasLateEvents = !other.eventHours().subSet(hours.from(), hours.to()).isEmpty();
    return (any || hasLateEvents) && (other.hasTables() || task != null)
        ? Optional.empty()
        : Optional.of(
            "%s %s, of which nothing is loaded".formatted(pipeline.name(), window.label(zone)));
  }
}
