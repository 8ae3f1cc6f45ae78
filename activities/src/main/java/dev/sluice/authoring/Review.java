package dev.sluice.authoring;

import dev.sluice.pipeline.Chart;
import dev.sluice.pipeline.Definition;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Section;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Sandbox;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.stream.Stream;

/** Everything that can be found wrong with a library's pipelines before they run. */
public final class Review {
  private final Library library;
  private final Map<TableName, SortedSet<String>> makers;

  public Review(Library library) {
    this.library = library;
    this.makers = library.allMakers();
  }

  /**
   * The SQL is bound in the sandbox's dialect, and only rendered in {@code other}.
   *
   * @throws SluiceException for a mistake that keeps the pipeline from being read at all
   */
  public List<String> problems(
      String name, Map<String, String> vars, Sandbox sandbox, Dialect other) {
    Definition definition = library.read(name);
    Pipeline pipeline = Pipeline.read(definition, vars, sandbox.dialect());
    Pipeline unused = Pipeline.read(definition, vars, other);
    for (Source source : pipeline.sources().values()) {
      Stream.concat(
              Stream.of(source.location().url()), source.location().headers().values().stream())
          .forEach(pipeline.variables()::mask);
    }
    UnitTest.readAll(library, name)
        .forEach(
            test ->
                Section.of(test.place(), test.model()).as(model -> pipeline.model(test.model())));
    Binder binder = new Binder(sandbox, pipeline);
    if (binder.problems().isEmpty()) {
      Window window = pipeline.cadence().intervalAt(pipeline.start());
      Stream.of(Library.DASHBOARDS, Library.EXPLORE)
          .flatMap(
              folder ->
                  Chart.readAll(library, pipeline, folder, sandbox.dialect(), window, "").stream())
          .forEach(chart -> binder.attempt(chart.origin(), () -> sandbox.read(chart.sql())));
    }
    List<String> problems = new ArrayList<>(binder.problems());
    problems.addAll(clashes(pipeline));
    return problems;
  }

  private List<String> clashes(Pipeline pipeline) {
    List<String> clashes = new ArrayList<>();
    for (Model model : pipeline.models().values()) {
      for (String other : makers.getOrDefault(model.name(), Collections.emptySortedSet())) {
        if (!other.equals(pipeline.name())) {
          clashes.add(
              "%s: the pipeline %s makes %s too. Rename one of the files."
                  .formatted(model.sql().place(), other, model.name()));
        }
      }
    }
    return clashes;
  }
}
