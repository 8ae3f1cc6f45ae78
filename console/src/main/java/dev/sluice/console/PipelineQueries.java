package dev.sluice.console;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Chart;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.Status;
import dev.sluice.status.StatusReport;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.TaskOutput;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.workflow.Window;
import io.javalin.http.NotFoundResponse;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** What the pages, the API and the MCP server read of pipelines and runs. */
public record PipelineQueries(
    Ledger ledger,
    Pipelines pipelines,
    Dialect dialect,
    TaskOutput outputs,
    Clock clock,
    Questions questions) {

  private static final int MOST_RUNS = 300;

  Pipeline pipeline(String name) {
    if (!pipelines.names().contains(name)) {
      throw new NotFoundResponse(
          "There is no pipeline '" + name + "'. " + Words.suggest(name, pipelines.names()));
    }
    return pipelines.current(name, Map.of());
  }

  /**
   * One that cannot be read is handed to {@code broken} with the reason, and hides none of the
   * others.
   */
  List<Pipeline> readable(BiConsumer<String, String> broken) {
    List<Pipeline> found = new ArrayList<>();
    for (String name : pipelines.names()) {
      try {
        found.add(pipeline(name));
      } catch (SluiceException e) {
        broken.accept(name, e.getMessage());
      }
    }
    return found;
  }

  List<Pipeline> readable() {
    return readable((name, why) -> {});
  }

  RunRow run(String id) {
    return ledger
        .runs()
        .find(id)
        .map(this::shown)
        .orElseThrow(() -> new NotFoundResponse("There is no run " + id + "."));
  }

  List<RunView> runs(Pipeline pipeline, Window window) {
    return ledger.runs().latest(pipeline.name(), window, MOST_RUNS).stream()
        .sorted(
            Comparator.comparing((RunRow run) -> run.window().from())
                .thenComparing(RunRow::startedAt))
        .map(run -> RunView.of(this, shown(run)))
        .toList();
  }

  RunRow shown(RunRow run) {
    return questions.isRestricted() ? run.withoutErrors() : run;
  }

  Status status(Pipeline pipeline, Window window) {
    return Status.of(ledger, pipeline, window).withProblems(this::shown);
  }

  Map<String, @Nullable Object> status(Pipeline pipeline) {
    return new StatusReport(
            Status.extent(ledger, pipeline)
                .map(window -> status(pipeline, window))
                .orElseGet(() -> Status.never(pipeline.name())))
        .json();
  }

  /**
   * Returns the names of the pipelines that have charts in a folder, those that have been run
   * first.
   */
  List<String> withCharts(String folder) {
    return pipelines.names().stream()
        .filter(name -> !pipelines.library().sqlIn(name, folder).isEmpty())
        .sorted(Comparator.comparing(name -> !ledger.intervals().anyDone(name)))
        .toList();
  }

  List<Chart> charts(Pipeline pipeline, String folder, Window window, String choice) {
    return Chart.readAll(pipelines.library(), pipeline, folder, dialect, window, choice);
  }

  List<Panel> dashboard(Pipeline pipeline, Window window) {
    return charts(pipeline, Library.DASHBOARDS, window, "").stream()
        .map(chart -> Panel.of(questions, chart, window))
        .toList();
  }

  static Map<String, @Nullable Object> json(TableInfo table, boolean withColumns) {
    Map<String, @Nullable Object> json =
        JsonOutput.object(
            "name",
            table.name().toString(),
            "kind",
            table.view() ? "view" : "table",
            "description",
            table.description());
    json.put(
        "columns",
        table.columns().stream()
            .map(
                column ->
                    !withColumns
                        ? column.name()
                        : JsonOutput.object(
                            "name",
                            column.name(),
                            "type",
                            column.typeLabel(),
                            "description",
                            table.columnDescriptions().get(column.name())))
            .toList());
    return json;
  }
}
