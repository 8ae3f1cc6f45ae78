package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads a pipeline.yaml and the models beside it, for one set of variables and one dialect. */
final class PipelineReader {
  private PipelineReader() {}

  /** A run hands on a letter for each task when it continues as new, and lists them all again. */
  private static final int MOST_TASKS = 50_000;

  static Pipeline read(Definition definition, Map<String, String> vars, Dialect dialect) {
    return read(definition, vars, dialect, new HashMap<>());
  }

  /** {@code known} has the upstream pipelines read so far, since many ways can lead to one. */
  private static Pipeline read(
      Definition definition,
      Map<String, String> vars,
      Dialect dialect,
      Map<String, Pipeline> known) {
    Section settings =
        definition
            .settings()
            .allow(
                "description",
                "interval",
                "start",
                "timezone",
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
                "defaults",
                "pools",
                "examples");
    Variables variables =
        new Variables(
            definition.pipeline(),
            settings.get("vars"),
            vars,
            settings.get("timezone").as("UTC", Schedule::zoneNamed),
            outputsOfModels(definition));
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
    if (settings.get("tasks").entries().size() > MOST_TASKS) {
      throw settings
          .get("tasks")
          .error(
              "a pipeline can have "
                  + Words.count(MOST_TASKS, "task")
                  + " at most. Split it in two.");
    }
    Map<String, Action> actions = new LinkedHashMap<>();
    ActionReader reader = new ActionReader(variables, pools.keySet(), settings.get("defaults"));
    settings
        .get("tasks")
        .entries()
        .forEach((name, task) -> actions.put(name, reader.read(name, task)));
    Map<String, Source> sources = new LinkedHashMap<>();
    settings
        .get("sources")
        .entries()
        .forEach(
            (name, source) -> sources.put(name, new SourceReader(variables).read(name, source)));
    List<Pipeline> upstream = new ArrayList<>();
    for (String name : definition.upstream()) {
      if (!known.containsKey(name)) {
        known.put(name, read(definition.of(name), Map.of(), dialect, known));
      }
      upstream.add(known.get(name));
    }
    boolean isJob = timing.cadence().isOfJob();
    definition
        .needs()
        .forEach(need -> need.check(requireNonNull(known.get(need.pipeline())), isJob));
    if (isJob) {
      JobRules.checkSettings(settings, sources);
    }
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
    Graph graph = Graph.of(models, actions, pools, sources);
    if (isJob) {
      JobRules.checkGraph(settings, models, graph);
    }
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
        graph,
        examples);
  }

  private static Set<String> outputsOfModels(Definition definition) {
    Section declared = definition.settings().get("models");
    return Stream.concat(
            definition.models().values().stream(),
            Stream.of(new Template(declared.place(), declared.toString())))
        .flatMap(template -> TaskData.outputsIn(template).stream())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
