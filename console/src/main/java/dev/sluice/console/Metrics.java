package dev.sluice.console;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.StreamState;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Window;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * What Prometheus scrapes. The figures of pipelines come from the ledger and Temporal, so every
 * worker gives the same.
 */
public final class Metrics {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<Figure, MultiGauge> gauges = new EnumMap<>(Figure.class);

  private enum Figure {
    INTERVALS("Intervals in each state, from the first that was run to the last"),
    ROWS("Records by what became of them"),
    FRESHNESS_SECONDS("The time since the end of the newest interval that is done"),
    INTERVAL_SECONDS("The length of the pipeline's interval"),
    GATE_RESULTS("Checks of the runs that began in the last day, by status"),
    SCHEDULED("1 if the pipeline has a schedule that is not paused"),
    COLLECTING("1 if the pipeline's collector runs"),
    COLLECTOR_SILENCE_SECONDS("The time since a batch of the stream last landed"),
    TROUBLES(
        "1 for each kind of trouble that needs a person now, such as files that cannot be read");

    private final String help;

    Figure(String help) {
      this.help = help;
    }
  }

  public Metrics() {
    new JvmMemoryMetrics().bindTo(registry);
    for (Figure figure : Figure.values()) {
      gauges.put(
          figure,
          MultiGauge.builder("sluice." + Values.label(figure))
              .description(figure.help)
              .register(registry));
    }
  }

  /** For Temporal's own metrics. */
  public MeterRegistry registry() {
    return registry;
  }

  synchronized String scrape(PipelineQueries queries, Controls controls) {
    Map<Figure, List<MultiGauge.Row<?>>> rows = new EnumMap<>(Figure.class);
    Ledger ledger = queries.ledger();
    Function<String, Sink> sinkOf =
        pipeline ->
            (figure, value, tags) ->
                rows.computeIfAbsent(figure, key -> new ArrayList<>())
                    .add(MultiGauge.Row.of(Tags.of("pipeline", pipeline).and(tags), value));
    List<Pipeline> begun =
        queries.readable().stream()
            .filter(pipeline -> ledger.intervals().extent(pipeline.name()).isPresent())
            .toList();
    begun.forEach(
        pipeline ->
            measure(ledger, pipeline, queries.clock().instant(), sinkOf.apply(pipeline.name())));
    ask(controls, begun, sinkOf);
    queries.troubles(controls, queries.pipelines().names()).stream()
        .map(trouble -> List.of(trouble.pipeline(), Values.label(trouble.kind())))
        .distinct()
        .forEach(found -> sinkOf.apply(found.get(0)).put(Figure.TROUBLES, 1, "kind", found.get(1)));
    gauges.forEach((figure, gauge) -> gauge.register(rows.getOrDefault(figure, List.of()), true));
    return registry.scrape();
  }

  private interface Sink {
    void put(Figure figure, long value, String... tags);
  }

  private static void ask(
      Controls controls, List<Pipeline> pipelines, Function<String, Sink> sinkOf) {
    try {
      Map<String, Controls.Ticks> schedules =
          controls.schedules(pipelines.stream().map(Pipeline::name).toList());
      for (Pipeline pipeline : pipelines) {
        Sink sink = sinkOf.apply(pipeline.name());
        Controls.Ticks ticks = schedules.get(pipeline.name());
        sink.put(Figure.SCHEDULED, ticks != null && !ticks.paused() ? 1 : 0);
        if (pipeline.hasStream()) {
          sink.put(Figure.COLLECTING, controls.isCollecting(pipeline.name()) ? 1 : 0);
        }
      }
    } catch (SluiceException e) {
      LoggerFactory.getLogger(Metrics.class).info("The ledger's figures are given alone", e);
    }
  }

  private static void measure(Ledger ledger, Pipeline pipeline, Instant now, Sink sink) {
    Calendar calendar = Calendar.of(ledger, pipeline);
    Stream.of(IntervalState.values())
        .forEach(
            state ->
                sink.put(Figure.INTERVALS, calendar.count(state), "state", Values.label(state)));
    Account total =
        ledger
            .accounts()
            .totals(pipeline.name(), pipeline.accountedTables(), Window.ALWAYS)
            .values()
            .stream()
            .reduce(Account.NONE, Account::plus);
    Map.of(
            "published",
            total.published(),
            "quarantined",
            total.quarantined(),
            "duplicate",
            total.duplicates(),
            "filtered",
            total.filtered())
        .forEach((fate, count) -> sink.put(Figure.ROWS, count, "fate", fate));
    Map<CheckResult.Status, Integer> results =
        ledger.checks().count(pipeline.name(), now.minus(1, ChronoUnit.DAYS));
    Stream.of(CheckResult.Status.values())
        .forEach(
            status ->
                sink.put(
                    Figure.GATE_RESULTS,
                    results.getOrDefault(status, 0),
                    "status",
                    Values.label(status)));
    Window present = pipeline.cadence().intervalAt(now);
    if (pipeline.expectsEveryInterval()) {
      sink.put(Figure.INTERVAL_SECONDS, Duration.between(present.from(), present.to()).toSeconds());
    }
    Health.newestDone(ledger, pipeline)
        .ifPresent(
            end ->
                sink.put(
                    Figure.FRESHNESS_SECONDS, Math.max(0, Duration.between(end, now).toSeconds())));
    pipeline.sources(Source.Stream.class).stream()
        .findFirst()
        .flatMap(stream -> new StreamState(ledger.marks(), pipeline, stream).landedAt())
        .ifPresent(
            landed ->
                sink.put(
                    Figure.COLLECTOR_SILENCE_SECONDS, Duration.between(landed, now).toSeconds()));
  }
}
