package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A pipeline, read and checked for one set of variables and one dialect.
 *
 * @param start the feed's first interval
 * @param grace how long after its end an interval that the source lacks is still waiting
 * @param maxBadShare the share of a file's records that may be quarantined before a gate blocks
 * @param models parents before children
 * @param examples queries of its tables, by the question that each answers
 */
public record Pipeline(
    Definition definition,
    String description,
    Cadence cadence,
    Instant start,
    Duration grace,
    double maxBadShare,
    Schedule schedule,
    Variables variables,
    Map<String, Source> sources,
    Map<TableName, Model> models,
    Map<String, String> examples) {

  public static Pipeline read(Definition definition, Map<String, String> vars, Dialect dialect) {
    Section settings =
        definition
            .settings()
            .allow(
                "description",
                "interval",
                "start",
                "grace",
                "max_bad_share",
                "schedule",
                "vars",
                "sources",
                "models",
                "examples");
    Map<String, String> examples = new LinkedHashMap<>();
    settings
        .get("examples")
        .entries()
        .forEach((question, sql) -> examples.put(question, sql.text().strip()));
    Variables variables = new Variables(definition.pipeline(), settings.get("vars"), vars);
    Cadence cadence = variables.fill(settings.require("interval")).as(Cadence::parse);
    Instant start = cadence.floor(variables.fill(settings.require("start")).as(Times::parse));
    Map<String, Source> sources = new LinkedHashMap<>();
    settings
        .get("sources")
        .entries()
        .forEach(
            (name, source) -> sources.put(name, new SourceReader(variables).read(name, source)));
    SqlScope scope =
        new SqlScope(variables, definition.macros(), dialect, cadence.intervalAt(start));
    return new Pipeline(
        definition,
        settings.get("description").textOr("").strip(),
        cadence,
        start,
        variables.fill(settings.get("grace")).as("1d", Durations::parse),
        variables.fill(settings.get("max_bad_share")).as("5%", Values::share),
        Schedule.read(settings.get("schedule"), variables, cadence),
        variables,
        sources,
        new ModelReader(definition.models(), settings.get("models"), sources, scope).readAll(),
        examples);
  }

  public String name() {
    return definition.pipeline();
  }

  public boolean declaresSchedule() {
    return definition.settings().find("schedule").isPresent();
  }

  public Model model(TableName name) {
    Model model = models.get(name);
    if (model == null) {
      List<String> known = models.keySet().stream().map(TableName::toString).toList();
      throw SluiceException.invalid(
          "%s has no model '%s'. %s"
              .formatted(name(), name, Words.suggest(name.toString(), known)));
    }
    return model;
  }

  public Source source(String name) {
    Source source = sources.get(name);
    if (source == null) {
      throw SluiceException.invalid(
          "%s has no source '%s'. %s"
              .formatted(name(), name, Words.suggest(name, sources.keySet())));
    }
    return source;
  }

  public <T extends Source> List<T> sources(Class<T> kind) {
    return sources.values().stream().filter(kind::isInstance).map(kind::cast).toList();
  }

  /** Returns the sources whose files every interval needs. */
  public List<Source.Files> enabledSources() {
    return sources(Source.Files.class).stream().filter(Source.Files::enabled).toList();
  }

  /** Returns the model whose records {@code model} carries on, unless it reads them from raw. */
  public Optional<Model> recordParent(Model model) {
    return model.sources().isEmpty()
        ? model.refs().stream()
            .map(this::model)
            .filter(parent -> parent.records() != null)
            .findFirst()
        : Optional.empty();
  }

  /** Returns the ancestors whose records decide which time {@code model} is built for. */
  public List<Model> eventTimeAncestors(Model model) {
    return model.refs().stream()
        .map(this::model)
        .flatMap(
            parent ->
                parent.isByEventTime() ? Stream.of(parent) : eventTimeAncestors(parent).stream())
        .distinct()
        .toList();
  }

  public boolean hasStream() {
    return !sources(Source.Stream.class).isEmpty();
  }

  /** Returns the stream that a collector reads. */
  public Source.Stream stream() {
    List<Source.Stream> enabled =
        sources(Source.Stream.class).stream().filter(Source.Stream::enabled).toList();
    if (enabled.size() != 1) {
      throw SluiceException.invalid(
          "%s has %s enabled, and a collector needs exactly one."
              .formatted(name(), Words.count(enabled.size(), "stream")));
    }
    return enabled.get(0);
  }

  /** Returns the tables at which the row account of a source ends. */
  public List<TableName> accountedTables() {
    List<Model> carriers =
        models.values().stream().filter(model -> model.records() != null).toList();
    Set<TableName> parents =
        carriers.stream()
            .flatMap(model -> recordParent(model).stream())
            .map(Model::name)
            .collect(Collectors.toSet());
    return carriers.stream().map(Model::name).filter(name -> !parents.contains(name)).toList();
  }

  /** Returns the checks that a retry can override. */
  public List<String> acceptableChecks() {
    Stream<String> own =
        models.values().stream().flatMap(model -> model.checks().stream()).map(Check::name);
    return Stream.concat(Stream.of(Check.BAD_ROWS), own).toList();
  }
}
