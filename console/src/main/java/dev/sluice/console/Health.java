package dev.sluice.console;

import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.StreamState;
import dev.sluice.support.Values;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a pipeline stands, at a glance.
 *
 * @param collector how its stream is doing, or the empty text if it has none going
 */
public record Health(
    Pipeline pipeline,
    Calendar calendar,
    @Nullable Instant newestDone,
    Controls.@Nullable Ticks ticks,
    String collector) {
  static List<Health> of(
      PipelineQueries queries, Controls controls, List<Pipeline> pipelines, boolean askTemporal) {
    Map<String, Controls.Ticks> schedules =
        askTemporal
            ? controls.schedules(pipelines.stream().map(Pipeline::name).toList())
            : Map.of();
    return pipelines.stream()
        .map(
            pipeline ->
                new Health(
                    pipeline,
                    Calendar.of(queries.ledger(), pipeline),
                    newestDone(queries.ledger(), pipeline).orElse(null),
                    schedules.get(pipeline.name()),
                    askTemporal && pipeline.hasStream()
                        ? collector(queries, controls, pipeline)
                        : ""))
        .toList();
  }

  static Optional<Instant> newestDone(Ledger ledger, Pipeline pipeline) {
    return ledger
        .intervals()
        .newestDone(pipeline.name())
        .map(start -> pipeline.cadence().intervalAt(start).to());
  }

  private static String collector(PipelineQueries queries, Controls controls, Pipeline pipeline) {
    StreamState state =
        new StreamState(
            queries.ledger().marks(), pipeline, pipeline.sources(Source.Stream.class).get(0));
    String landed =
        state.landedAt().map(time -> "last batch " + Display.ago(time)).orElse("no batch yet");
    return controls.isCollecting(pipeline.name())
        ? ("Running, " + landed + ". " + state.trouble()).strip()
        : "Stopped";
  }

  /** Returns the label of the state that most needs a person. */
  public String state() {
    return Stream.of(
            IntervalState.FAILED,
            IntervalState.BLOCKED,
            IntervalState.RUNNING,
            IntervalState.DONE,
            IntervalState.WAITING,
            IntervalState.ABSENT)
        .filter(state -> calendar.count(state) > 0)
        .findFirst()
        .map(Values::label)
        .orElse("not_run");
  }

  public Map<IntervalState, Long> only(IntervalState... states) {
    Map<IntervalState, Long> some = new EnumMap<>(IntervalState.class);
    some.putAll(calendar.totals());
    some.keySet().retainAll(List.of(states));
    return some;
  }

  public List<Calendar.Day> lastDays(int most) {
    List<Calendar.Day> all = List.copyOf(calendar.days().values());
    return all.subList(Math.max(0, all.size() - most), all.size());
  }
}
