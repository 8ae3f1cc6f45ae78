package dev.sluice.quality;

import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.StagedTable;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/** The statements that a run would send for a model, with stand-ins for what only a run knows. */
public record Preview(Pipeline pipeline, Dialect dialect) {
  /** Returns the statements by what they do. {@code publish} gives the warehouse's own, if any. */
  public Map<String, String> statements(
      Model model, Window window, BiFunction<Input.Staged, Change, Optional<String>> publish) {
    SqlRenderer renderer = new SqlRenderer(pipeline, dialect);
    if (model.isView()) {
      return Map.of("view", renderer.view(model).sql());
    }
    Window scope = model.scope(window);
    Candidate candidate = candidate(model, window);
    Map<String, String> statements = new LinkedHashMap<>();
    statements.put("stage", select(model, window).sql());
    if (model.records() != null) {
      statements.put("count by verdict", verdicts(model, window).counts().sql());
    }
    statements.put("check", TableChecks.query(candidate, dialect, candidate.rows()).sql());
    Change change =
        model.materialization() == Materialization.MERGE
            ? new Change.Merge(model.key(), model.newestBy())
            : Change.Replace.window(scope, 0);
    publish.apply(candidate.rows(), change).ifPresent(sql -> statements.put("publish", sql));
    return statements;
  }

  /** Stands for a source's parsed records. */
  public static Input source(String name) {
    return new Input.Records(name, Path.of(name), List.of(), 0);
  }

  /** Stands for a model's rows before their gate. */
  public static Input.Staged staged(Model model) {
    return new Input.Staged(model.name().table());
  }

  public Query select(Model model, Window window) {
    Map<String, Input> sources =
        model.sources().stream().collect(Collectors.toMap(name -> name, Preview::source));
    return new SqlRenderer(pipeline, dialect).model(model, List.of(model.scope(window)), sources);
  }

  /**
   * Gives the lineage, {@code verdict} and {@code reason} of the staged rows that are not
   * published.
   */
  public Query rejected(Model model, Window window) {
    return verdicts(model, window).rejected();
  }

  public Query kept(Model model, Window window, Input.Staged rejected) {
    return verdicts(model, window).kept(rejected);
  }

  private Verdicts verdicts(Model model, Window window) {
    return new Verdicts(candidate(model, window), dialect, List.of(Window.ALWAYS), List.of());
  }

  private Candidate candidate(Model model, Window window) {
    Run run =
        new Run(
            "preview",
            new RunRequest(
                Work.missing(pipeline.name(), Map.of()),
                window,
                new Batch("", window.to(), null, false)),
            "",
            Map.of());
    return new Candidate(
        run,
        pipeline,
        model,
        new StagedTable(staged(model).id(), null, model.scope(window), Map.of(), 0, null));
  }
}
