package dev.sluice.authoring;

import dev.sluice.build.Preview;
import dev.sluice.format.Rows;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.ClockRules;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.RecordRules;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.pipeline.Template;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Sandbox;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Binds a pipeline's SQL against empty tables, which gives each model's columns or its mistakes.
 */
public final class Binder {
  private static final Pattern QUOTED_NAME = Pattern.compile("\"(\\w+)\"|with name (\\w+)");

  private final Sandbox sandbox;
  private final Map<Object, List<Column>> columns = new HashMap<>();
  private final List<String> problems = new ArrayList<>();
  private final Set<String> bound = new HashSet<>();

  /** Leaves the sandbox with an empty relation for each source and each model that binds. */
  public Binder(Sandbox sandbox, Pipeline pipeline) {
    this.sandbox = sandbox;
    bind(pipeline);
    pipeline
        .examples()
        .forEach(
            (question, sql) -> {
              if (problems.isEmpty()
                  && hasBoundAll(pipeline)
                  && pipeline.models().size() == pipeline.definition().tables().size()) {
                attempt(
                    new Template(
                        pipeline.name() + "/pipeline.yaml, example '" + question + "'", sql),
                    () -> sandbox.read(sql));
              }
            });
  }

  /** Of a model whose parent has a mistake, only the syntax is checked. */
  public List<String> problems() {
    return problems;
  }

  /** That is false also where a source's columns are not known. */
  boolean hasBoundAll(Pipeline pipeline) {
    return columns.keySet().containsAll(pipeline.models().keySet());
  }

  /** {@code name} is a table's or a source's. */
  Optional<List<Column>> columns(Object name) {
    return Optional.ofNullable(columns.get(name));
  }

  private void bind(Pipeline pipeline) {
    if (!bound.add(pipeline.name())) {
      return; // Another way has led to it.
    }
    pipeline.upstream().forEach(this::bind);
    pipeline
        .sources()
        .forEach(
            (name, source) -> {
              if (Rows.isOpen(source.format())) {
                columns.remove(name); // Only a run can tell them.
                return;
              }
              List<Column> all =
                  Stream.concat(source.format().columns().stream(), Lineage.COLUMNS.stream())
                      .toList();
              columns.put(name, all);
              sandbox.fill(Preview.source(name), all, List.of());
            });
    Window window = pipeline.cadence().intervalAt(pipeline.start());
    SqlRenderer renderer = new SqlRenderer(pipeline, sandbox.dialect());
    for (Model model : pipeline.models().values()) {
      // A check can read a model, which is then among the refs too.
      if (!columns.keySet().containsAll(model.refs())
          || !columns.keySet().containsAll(model.sources())) {
        attempt(
            model.sql(),
            () ->
                sandbox.parse(
                    new Preview(pipeline, sandbox.dialect()).select(model, window).sql()));
        continue;
      }
      Input.Staged staged = Preview.staged(model);
      attempt(
          model.sql(),
          () -> {
            List<Column> found =
                new Preview(pipeline, sandbox.dialect()).hold(sandbox, model, window);
            sandbox.fill(Input.Published.whole(model.name()), found, List.of());
            requireNamedColumns(model, found);
            ClockRules.checkColumns(pipeline, model, found);
            columns.put(model.name(), found);
          });
      if (columns.containsKey(model.name())) {
        Stream.concat(
                model.checks().stream().map(Check::measure),
                Stream.ofNullable(model.records()).flatMap(RecordRules::templates))
            .forEach(
                template ->
                    attempt(
                        template,
                        () ->
                            sandbox.read(
                                "select "
                                    + renderer.expression(template, List.of(window), staged).sql()
                                    + "\nfrom "
                                    + sandbox.dialect().relation(staged))));
      }
    }
  }

  private static void requireNamedColumns(Model model, List<Column> found) {
    if (model.records() != null) {
      Lineage.requireIn(found);
    }
    model.spec().checkTimeColumn(found);
    Map<String, Collection<String>> named =
        new TreeMap<>(
            Map.of(
                "unique_key", model.key(),
                "newest_by", Stream.ofNullable(model.newestBy()).toList(),
                "cluster_by", model.spec().clusterBy(),
                "columns", model.spec().columnDescriptions().keySet(),
                "profile", model.profile(),
                "dedupe_by",
                    Optional.ofNullable(model.records())
                        .map(RecordRules::dedupeBy)
                        .orElse(List.of())));
    List<String> names = found.stream().map(Column::name).toList();
    named.forEach(
        (setting, wanted) ->
            wanted.stream()
                .filter(name -> !names.contains(name))
                .findFirst()
                .ifPresent(
                    name -> {
                      throw SluiceException.invalid(
                          "its %s names '%s', which the SQL does not select. %s"
                              .formatted(setting, name, Words.suggest(name, names)));
                    }));
  }

  /** Runs some SQL that comes from {@code origin}, and notes any error under that place. */
  public void attempt(Template origin, Runnable step) {
    try {
      step.run();
    } catch (SluiceException e) {
      // DuckDB's line numbers count the rendered SQL, so the line is found by the name that it
      // quotes.
      String message =
          e.getMessage()
              .replaceFirst("(?s)\\s*\\nLINE \\d+:.*", "")
              .replaceFirst("^\\w+ Error: ", "")
              .replaceAll("\\s*\\n\\s*", " ");
      problems.add(origin.place() + line(origin, message) + ": " + message);
    }
  }

  private static String line(Template origin, String message) {
    Matcher name = QUOTED_NAME.matcher(message);
    if (!origin.place().endsWith(".sql") || !name.find()) {
      return "";
    }
    String quoted =
        name.group(
            message.contains("column named") && name.find() ? 1 : name.group(1) != null ? 1 : 2);
    Pattern word = Pattern.compile("(?i)\\b" + quoted + "\\b");
    List<String> lines = origin.text().lines().toList();
    int[] found =
        IntStream.range(0, lines.size())
            .filter(i -> word.matcher(lines.get(i).replaceFirst("--.*", "")).find())
            .toArray();
    return found.length == 0 || (found.length > 1 && message.contains("syntax"))
        ? ""
        : ":" + (found[0] + 1);
  }
}
