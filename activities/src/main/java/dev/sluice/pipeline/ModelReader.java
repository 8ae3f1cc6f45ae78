package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Hashes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads a pipeline's models. It renders each once to learn its settings and what it reads. */
final class ModelReader {
  private static final List<String> LAYER_ORDER =
      List.of("bronze", "silver", "gold", "lookups", "staging", "datamart");

  private final SortedMap<TableName, Template> files;
  private final Section declared;
  private final Map<String, Source> sources;
  private final Map<TableName, Model> foreign;
  private final Set<String> pools;
  private final SqlScope scope;
  private final Map<TableName, Model> models = new LinkedHashMap<>();
  private final List<TableName> path = new ArrayList<>();

  ModelReader(
      SortedMap<TableName, Template> files,
      Section declared,
      Map<String, Source> sources,
      Map<TableName, Model> foreign,
      Set<String> pools,
      SqlScope scope) {
    this.pools = pools;
    this.foreign = foreign;
    this.files = files;
    this.declared = declared;
    this.sources = sources;
    this.scope = scope;
  }

  static List<String> names(Section section) {
    return section.items().stream().map(item -> item.as(Values::name)).toList();
  }

  /** Returns the models with parents first, and otherwise in the order of the layers. */
  Map<TableName, Model> readAll() {
    declared
        .entries()
        .forEach(
            (name, section) ->
                Section.of(section.place(), name).as(text -> known(TableName.parse(text))));
    files.forEach(
        (name, sql) -> {
          if (foreign.containsKey(name)) {
            throw SluiceException.invalid(
                    "a pipeline that this one depends on makes " + name + " too. Rename this file.")
                .at(sql.place());
          }
        });
    files.keySet().stream()
        .sorted(
            Comparator.comparing(
                name -> Math.floorMod(LAYER_ORDER.indexOf(name.layer()), LAYER_ORDER.size() + 1)))
        .forEach(this::model);
    new ModelRules(models, sources).check();
    return models;
  }

  private TableName known(TableName name) {
    if (!files.containsKey(name)) {
      List<String> names =
          Stream.concat(files.keySet().stream(), foreign.keySet().stream().sorted())
              .map(TableName::toString)
              .toList();
      throw SluiceException.invalid(
          "No SQL file makes '"
              + name
              + "'. "
              + Words.suggest(name.toString(), names)
              + " For a table of another pipeline, name that under depends_on.");
    }
    return name;
  }

  private Model model(TableName name) {
    Model model = foreign.getOrDefault(name, models.get(name));
    if (model == null) {
      Template sql = requireNonNull(files.get(name));
      if (path.contains(name)) {
        String cycle =
            path.subList(path.indexOf(name), path.size()).stream()
                .map(step -> step + " -> ")
                .collect(joining());
        throw SluiceException.invalid(
                "The models form a cycle: " + cycle + name + ". Remove one ref().")
            .at(sql.place());
      }
      path.add(name);
      model = read(name, sql);
      path.remove(name);
      models.put(name, model);
    }
    return model;
  }

  private Model read(TableName name, Template sql) {
    Usage usage = new Usage();
    List<Object> content = new ArrayList<>(List.of(scope.render(sql, usage)));
    Section settings =
        Section.of(sql.place(), null)
            .with(declared.get(name.toString()))
            .with(Section.of(sql.place(), usage.config))
            .allow(
                Policy.KEYS,
                "materialized",
                "time_column",
                "grain",
                "unique_key",
                "newest_by",
                "cluster_by",
                "description",
                "columns",
                "records",
                "checks",
                "profile");
    List<Source> read =
        usage.sources.stream().map(source -> requireNonNull(sources.get(source))).toList();
    boolean carriesRecords =
        settings.find("records").isPresent()
            || read.stream().anyMatch(source -> !(source instanceof Source.Reference));
    RecordRules records = carriesRecords ? RecordRules.read(settings.get("records")) : null;
    List<Check> checks = new ArrayList<>();
    settings
        .get("checks")
        .entries()
        .forEach(
            (check, section) ->
                checks.add(new CheckReader(scope.variables()).read(check, section)));
    boolean profiled = !settings.get("profile").items().isEmpty();
    if (profiled != checks.stream().anyMatch(check -> check.basis() == Check.Basis.DRIFT)) {
      if (!profiled) {
        throw settings.get("checks").error("a drift check needs columns under 'profile'.");
      }
      checks.add(Check.DRIFT);
    }

    usage.inCheck = true;
    Stream.concat(
            checks.stream().map(Check::measure),
            Stream.ofNullable(records).flatMap(RecordRules::templates))
        .forEach(template -> content.add(scope.render(template, usage)));
    List<Model> parents = usage.refs.stream().map(this::model).toList();
    content.add(
        settings.without(Policy.KEYS).without(List.of("description", "columns", "cluster_by")));
    read.forEach(source -> content.add(source.format()));
    parents.stream().filter(Model::isView).forEach(view -> content.add(view.fingerprint()));

    Grain own = settings.get("grain").as("interval", text -> Values.choice(Grain.class, text));
    return new Model(
        spec(name, settings, carriesRecords),
        sql,
        settings
            .get("materialized")
            .as(
                carriesRecords ? "window" : "view",
                text -> Values.choice(Materialization.class, text)),
        parents.stream()
            .filter(parent -> !foreign.containsKey(parent.name()))
            .map(Model::grainForChildren)
            .reduce(own, Grain::coarser),
        names(settings.get("unique_key")),
        settings.find("newest_by").map(column -> column.as(Values::name)).orElse(null),
        records,
        checks,
        names(settings.get("profile")),
        List.copyOf(usage.refs),
        List.copyOf(usage.sources),
        Policy.read(settings, scope.variables(), pools),
        Hashes.of(content.toArray()));
  }

  private static TableSpec spec(TableName name, Section settings, boolean carriesRecords) {
    Map<String, String> descriptions = new LinkedHashMap<>();
    settings
        .get("columns")
        .entries()
        .forEach((column, text) -> descriptions.put(column, text.text().strip()));
    return new TableSpec(
        name,
        settings
            .find("time_column")
            .map(column -> column.as(Values::name))
            .orElse(carriesRecords ? Lineage.INTERVAL : null),
        names(settings.get("cluster_by")),
        settings.get("description").textOr("").strip(),
        descriptions);
  }

  /** Notes what a template asks for. */
  private final class Usage implements SqlScope.Relations {
    final Set<TableName> refs = new LinkedHashSet<>();
    final Set<String> sources = new LinkedHashSet<>();
    final Map<String, Object> config = new TreeMap<>();
    boolean inCheck;

    @Override
    public String ref(TableName name, boolean all) {
      refs.add(foreign.containsKey(name) ? name : known(name));
      return name + (all ? " all" : "");
    }

    @Override
    public String source(String name) {
      Set<String> declaredSources = ModelReader.this.sources.keySet();
      if (inCheck) {
        throw SluiceException.invalid("A check or rule cannot read source(). Use ref().");
      }
      if (!declaredSources.contains(name)) {
        throw SluiceException.invalid(
            "There is no source '" + name + "'. " + Words.suggest(name, declaredSources));
      }
      sources.add(name);
      return name;
    }

    @Override
    public Optional<String> self() {
      return inCheck ? Optional.of("this") : Optional.empty();
    }

    @Override
    public void config(Map<String, Object> settings) {
      config.putAll(settings);
    }
  }
}
