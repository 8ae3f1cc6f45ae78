package dev.sluice.console;

import dev.sluice.pipeline.Chart;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.status.Status;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The charts of an {@code explore} folder, for one choice and one span of time. Its file {@code
 * choices.sql} lists what can be chosen: a value and its label.
 */
public record Exploration(
    Panel choices, String choice, Window window, ZoneId zone, List<Panel> panels) {
  private static final String CHOICES = "choices";
  private static final Duration USUAL_SPAN = Duration.ofDays(7);

  static Optional<Exploration> of(PipelineQueries queries, Form form) {
    return queries.withCharts(Library.EXPLORE).stream()
        .findFirst()
        .map(queries::pipeline)
        .map(pipeline -> of(queries, pipeline, form));
  }

  private static Exploration of(PipelineQueries queries, Pipeline pipeline, Form form) {
    Window window = form.window(lastLoaded(queries, pipeline), pipeline.cadence().zone());
    Chart list =
        queries.charts(pipeline, Library.EXPLORE, window, "").stream()
            .filter(chart -> chart.id().equals(CHOICES))
            .findAny()
            .orElseThrow(
                () -> SluiceException.invalid(pipeline.name() + "/explore needs a choices.sql."));
    Panel choices = Panel.of(queries.questions(), list, window);
    String choice =
        form.find("choice")
            .orElseGet(
                () ->
                    choices.answer().rows().stream()
                        .findFirst()
                        .map(row -> row.text(0))
                        .orElse(""));
    List<Panel> panels =
        choice.isEmpty()
            ? List.of()
            : queries.charts(pipeline, Library.EXPLORE, window, choice).stream()
                .filter(chart -> !chart.id().equals(CHOICES))
                .map(chart -> Panel.of(queries.questions(), chart, window))
                .toList();
    return new Exploration(choices, choice, window, pipeline.cadence().zone(), panels);
  }

  private static Window lastLoaded(PipelineQueries queries, Pipeline pipeline) {
    Window loaded =
        Stream.concat(pipeline.upstream().stream(), Stream.of(pipeline))
            .flatMap(each -> Status.extent(queries.ledger(), each).stream())
            .findFirst()
            .orElseGet(() -> Window.of(queries.clock().instant().minus(USUAL_SPAN), USUAL_SPAN));
    Window days = Grain.DAY.widen(loaded, pipeline.cadence().zone());
    return days.intersect(
            new Window(
                Times.plus(days.to(), USUAL_SPAN.negated(), pipeline.cadence().zone()), days.to()))
        .orElseThrow();
  }
}
