package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads a pipeline.yaml and the models beside it, for one set of variables and one dialect. */
final class PipelineReader {
  private PipelineReader() {}

  static Pipeline read(Definition definition, Map<String, String> vars, Dialect dialect) {
    Section settings =
        definition
            .settings()
            .allow(
                "description",
                "interval",
                "start",
                "before_start",
                "grace",
                "intervals_per_run",
                "max_bad_share",
                "schedule",
                "depends_on",
                "vars",
                "sources",
                "models",
                "tasks",
                "pools",
                "examples");
    Variables variables = new Variables(definition.pipeline(), settings.get("vars"), vars);
    Timing timing = Timing.read(settings, variables);
    Map<String, Integer> pools = new TreeMap<>();
    settings
        .get("pools")
        .entries()
        .forEach(
            (name, size) ->
                pools.put(
                    Section.of(size.place(), name).as(Values::name),
                    variables.fill(size).as(Values::positive)));
    Map<String, Action> actions = new LinkedHashMap<>();
    settings
        .get("tasks")
        .entries()
        .forEach(
            (name, task) -> actions.put(name, Action.read(name, task, variables, pools.keySet())));
    Map<String, Source> sources = new LinkedHashMap<>();
    settings
        .get("sources")
        .entries()
        .forEach(
            (name, source) -> sources.put(name, new SourceReader(variables).read(name, source)));
    List<Pipeline> upstream =
        definition.upstream().stream()
            .map(name -> read(definition.of(name), Map.of(), dialect))
            .toList();
    Map<TableName, Model> foreign = new HashMap<>();
    upstream.forEach(other -> foreign.putAll(other.models()));
    Macros macros = new Macros(definition.macros());
    SqlScope scope =
        new SqlScope(variables, macros, dialect, timing.cadence().intervalAt(timing.start()));
    Map<String, String> examples = new LinkedHashMap<>();
    settings
        .get("examples")
        .entries()
        .forEach((question, sql) -> examples.put(question, sql.text().strip()));
    Map<TableName, Model> models =
        new ModelReader(
                definition.models(),
                settings.get("models"),
                sources,
                foreign,
                pools.keySet(),
                scope)
            .readAll();
    return new Pipeline(
        definition,
        settings.get("description").textOr("").strip(),
        timing,
        variables.fill(settings.get("max_bad_share")).as("5%", Values::share),
        Schedule.read(settings.get("schedule"), variables, timing.cadence()),
        variables,
        macros,
        upstream,
        sources,
        models,
        Graph.of(models, actions, pools),
        examples);
  }
}
