package dev.sluice.console;

import dev.sluice.alert.Trouble;
import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Chart;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.Status;
import dev.sluice.status.StatusReport;
import dev.sluice.status.Troubles;
import dev.sluice.support.DiskSpace;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.TaskOutput;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.workflow.Window;
import io.javalin.http.NotFoundResponse;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** What the pages, the API and the MCP server read of pipelines and runs. */
public record PipelineQueries(
    Ledger ledger,
    Pipelines pipelines,
    Dialect dialect,
    TaskOutput outputs,
    DiskSpace disk,
    Clock clock,
    Questions questions) {

  private static final int MOST_RUNS = 300;
  private static final int MOST_OUTPUTS = 50;
  private static final int BYTES_OF_AN_OUTPUT = 100_000;

  Pipeline pipeline(String name) {
    if (!pipelines.has(name)) {
      throw new NotFoundResponse(
          "There is no pipeline '" + name + "'. " + Words.suggest(name, pipelines.names()));
    }
    return pipelines.forgiving().current(name, Map.of());
  }

  /**
   * A pipeline whose files have a mistake is as it was last run, and is left out if it never was.
   */
  List<Pipeline> readable() {
    Pipelines version = pipelines.pinned().forgiving();
    List<Pipeline> found = new ArrayList<>();
    for (String name : version.names()) {
      try {
        found.add(version.current(name, Map.of()));
      } catch (SluiceException e) {
        LoggerFactory.getLogger(PipelineQueries.class).debug("{} is among the troubles", name, e);
      }
    }
    return found;
  }

  /** Returns what needs a person in these pipelines, or in the project as a whole. */
  List<Trouble> troubles(Controls controls, Collection<String> names) {
    Troubles finder = new Troubles(ledger, clock);
    Pipelines version = pipelines.pinned();
    Set<String> wanted = Set.copyOf(names);
    return Stream.concat(
            controls.troubles().stream()
                .filter(
                    trouble -> trouble.pipeline().isEmpty() || wanted.contains(trouble.pipeline())),
            names.stream().flatMap(name -> finder.of(version, name).stream()))
        .map(
            trouble ->
                questions.isRestricted()
                    ? new Trouble(trouble.kind(), trouble.pipeline(), trouble.summary() + ".")
                    : trouble)
        .toList();
  }

  /** Returns the end of what the commands of a run have printed, by task. */
  Map<String, String> output(RunRow run, Pipeline pipeline) {
    Map<String, String> texts = new LinkedHashMap<>();
    for (Attempt attempt : ledger.attempts().withOutput(run.id(), MOST_OUTPUTS)) {
      texts.put(
          attempt.task() + (attempt.number() > 1 ? ", attempt " + attempt.number() : ""),
          outputs.read(attempt, Math.max(0, attempt.printedBytes() - BYTES_OF_AN_OUTPUT)).text());
    }
    if (texts.isEmpty()) {
      pipeline.graph().actions().keySet().stream()
          .limit(MOST_OUTPUTS)
          .forEach(
              task -> outputs.unrecorded(run.id(), task).forEach(text -> texts.put(task, text)));
    }
    return texts;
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
