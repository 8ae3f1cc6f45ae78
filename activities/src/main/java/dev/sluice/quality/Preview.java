package dev.sluice.quality;

import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.StagedTable;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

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
    Map<String, Input> sources = new HashMap<>();
    model
        .sources()
        .forEach(
            source ->
                sources.put(source, new Input.Records(source, Path.of(source), List.of(), 0)));
    Run run =
        new Run(
            "preview",
            new RunRequest(
                Work.missing(pipeline.name(), Map.of()),
                window,
                new Batch("", window.to(), null, false)),
            "",
            Map.of());
    Candidate candidate =
        new Candidate(
            run,
            pipeline,
            model,
            new StagedTable(model.name().table(), null, scope, Map.of(), 0, null));

    Map<String, String> statements = new LinkedHashMap<>();
    statements.put("stage", renderer.model(model, List.of(scope), sources).sql());
    if (model.records() != null) {
      statements.put(
          "count by verdict",
          new Verdicts(candidate, dialect, List.of(Window.ALWAYS), List.of()).counts().sql());
    }
    statements.put("check", TableChecks.query(candidate, dialect, candidate.rows()).sql());
    Change change =
        model.materialization() == Materialization.MERGE
            ? new Change.Merge(model.key(), model.newestBy())
            : Change.Replace.window(scope, 0);
    publish.apply(candidate.rows(), change).ifPresent(sql -> statements.put("publish", sql));
    return statements;
  }
}
