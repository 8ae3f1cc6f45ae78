package dev.sluice.authoring;

import com.google.common.collect.Maps;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Chart;
import dev.sluice.pipeline.Definition;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.pipeline.Template;
import dev.sluice.support.Mistakes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Sandbox;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
   * @throws SluiceException if there is no such pipeline, or its files cannot be opened
   */
  public List<String> problems(
      String name, Map<String, String> vars, Sandbox sandbox, Dialect other) {
    Definition definition = library.read(name);
    Mistakes mistakes = new Mistakes();
    Pipeline pipeline =
        Pipeline.readAroundMistakes(definition, vars, sandbox.dialect(), mistakes).orElse(null);
    if (pipeline == null) {
      return mistakes.messages();
    }
    boolean whole = pipeline.models().size() == definition.tables().size();
    if (mistakes.messages().isEmpty()) {
      mistakes.check(() -> Pipeline.read(definition, vars, other));
    }
    for (Source source : pipeline.sources().values()) {
      Stream.concat(
              Stream.of(source.location().url()), source.location().headers().values().stream())
          .forEach(template -> mistakes.check(() -> pipeline.variables().mask(template)));
    }
    mistakes.check(
        () ->
            UnitTest.readAll(library, name).stream()
                .filter(test -> whole)
                .forEach(
                    test ->
                        mistakes.check(
                            () ->
                                Section.of(test.place(), test.model())
                                    .as(model -> pipeline.model(test.model())))));
    Binder binder = new Binder(sandbox, pipeline);
    if (whole && binder.problems().isEmpty()) {
      Window window = pipeline.cadence().intervalAt(pipeline.start());
      for (String folder : List.of(Library.DASHBOARDS, Library.EXPLORE)) {
        mistakes.check(
            () ->
                Chart.readAll(library, pipeline, folder, sandbox.dialect(), window, "")
                    .forEach(
                        chart -> binder.attempt(chart.origin(), () -> sandbox.read(chart.sql()))));
      }
    }
    List<String> problems = new ArrayList<>(mistakes.messages());
    problems.addAll(binder.problems());
    problems.addAll(clashes(pipeline));

    for (Action action : pipeline.graph().actions().values()) {
      try {
        checkOutsideNames(action, List.of(name), sandbox.dialect());
        if (action.step() instanceof Action.Sql sql && sql.database() == null) {
          checkSyntax(sql, pipeline, sandbox);
        }
      } catch (SluiceException e) {
        problems.add(action.place() + ": " + e.getMessage());
      }
    }
    return problems;
  }

  /**
   * Checks the tables and the pipelines that a task names. {@code callers} have led to it, through
   * such tasks.
   */
  private void checkOutsideNames(Action action, List<String> callers, Dialect dialect) {
    if (action.step() instanceof Action.Sql sql) {
      for (String table : sql.refs()) {
        if (table.contains(".") && !makers.containsKey(TableName.parse(table))) {
          throw SluiceException.invalid(
              "No SQL file makes '"
                  + table
                  + "'. "
                  + Words.suggest(
                      table, makers.keySet().stream().map(TableName::toString).sorted().toList()));
        }
      }
    } else if (action.step() instanceof Action.OtherPipeline call) {
      List<String> path = Stream.concat(callers.stream(), Stream.of(call.pipeline())).toList();
      if (callers.contains(call.pipeline())) {
        throw SluiceException.invalid(
            "the pipelines run each other for ever: " + String.join(" -> ", path) + ".");
      }
      Pipeline other = Pipeline.read(library.read(call.pipeline()), Map.of(), dialect);
      for (String variable : call.vars().keySet()) {
        if (!other.variables().names().contains(variable)) {
          throw SluiceException.invalid(
              "%s has no variable '%s'. %s"
                  .formatted(
                      other.name(), variable, Words.suggest(variable, other.variables().names())));
        }
      }
      other.variables().requireGiven(call.vars().keySet());
      Map<String, String> fixed = new HashMap<>(Maps.transformValues(call.vars(), Template::text));
      fixed.values().removeIf(value -> value.contains("{"));
      Pipeline unused = Pipeline.read(other.definition(), fixed, dialect);
      other.graph().actions().values().forEach(next -> checkOutsideNames(next, path, dialect));
    }
  }

  /**
   * A query can name any table of the warehouse, so only its syntax can be judged here, and only if
   * it needs no output.
   */
  private static void checkSyntax(Action.Sql sql, Pipeline pipeline, Sandbox sandbox) {
    Optional<String> statement = sql.withoutRun(pipeline, sandbox.dialect());
    if (statement.isPresent()) {
      try {
        sandbox.parse(statement.get());
      } catch (SluiceException e) {
        throw SluiceException.invalid(
                "without a 'database', its sql must be one SELECT: "
                    + e.getMessage()
                        .lines()
                        .findFirst()
                        .orElse("")
                        .replaceFirst("^Parser Error: ", "")
                    + ".")
            .causedBy(e);
      }
    }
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
