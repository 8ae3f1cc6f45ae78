package dev.sluice.api;

import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes a pipeline's files, for a {@link PipelineGenerator}.
 *
 * <pre>{@code
 * PipelineBuilder.named("report")
 *     .interval("1d")
 *     .start(LocalDate.of(2025, 1, 1))
 *     .task("send", Keys.of("command", List.of("python3", "send.py", "{{ ds }}")))
 *     .build();
 * }</pre>
 *
 * <p>Keys and templates mean what they do in pipeline.yaml, and {@code sluice check} checks them.
 * {@link Keys} says what a value can be. Giving anything twice is a {@link Failure}.
 */
public final class PipelineBuilder {
  private static final String SETTINGS = "pipeline.yaml";
  private static final Pattern TABLE = Pattern.compile("\\w+\\.\\w+");

  private final String name;
  private final Map<String, @Nullable Object> settings = new LinkedHashMap<>();
  private final List<@Nullable Object> upstream = new ArrayList<>();
  private final Map<String, @Nullable Object> vars = new LinkedHashMap<>();
  private final Map<String, Keys> sources = new LinkedHashMap<>();
  private final Map<String, Keys> models = new LinkedHashMap<>();
  private final Map<String, Keys> tasks = new LinkedHashMap<>();
  private final SortedMap<String, String> files = new TreeMap<>();

  private PipelineBuilder(String name) {
    this.name = name;
  }

  public static PipelineBuilder named(String name) {
    return new PipelineBuilder(name);
  }

  /** Takes a length such as {@code 15m}, {@code 1d} or {@code 3mo}, or {@code schedule}. */
  public PipelineBuilder interval(String length) {
    return set("interval", length);
  }

  public PipelineBuilder start(LocalDate day) {
    return set("start", day);
  }

  public PipelineBuilder timezone(ZoneId zone) {
    return set("timezone", zone);
  }

  /** Takes keys such as {@code cron} and {@code delay}. */
  public PipelineBuilder schedule(Keys keys) {
    return set("schedule", keys);
  }

  /** Declares a variable by its default, or by keys such as {@code type} and {@code choices}. */
  public PipelineBuilder var(String variable, @Nullable Object declaration) {
    requireNew("variable", variable, vars);
    vars.put(variable, YamlText.checked(variable, declaration));
    return this;
  }

  public PipelineBuilder dependsOn(String pipeline) {
    upstream.add(pipeline);
    return this;
  }

  /** Takes {@code pipeline}, and {@code task}, {@code table} or {@code offset}. */
  public PipelineBuilder dependsOn(Keys keys) {
    upstream.add(keys);
    return this;
  }

  public PipelineBuilder source(String source, Keys keys) {
    requireNew("source", source, sources);
    sources.put(source, keys);
    return this;
  }

  /** Adds the SQL file of a table such as {@code gold.daily}. */
  public PipelineBuilder model(String table, String sql) {
    if (!TABLE.matcher(table).matches()) {
      throw invalid("'" + table + "' is not a table's name. Write layer.table.");
    }
    return file(table.replace('.', '/') + ".sql", sql);
  }

  /** Adds a table's SQL file, and its entry under {@code models}. */
  public PipelineBuilder model(String table, String sql, Keys keys) {
    model(table, sql);
    models.put(table, keys);
    return this;
  }

  /** Adds a check, such as {@code Keys.of("not_null", "id")}, to a model that was added before. */
  public PipelineBuilder check(String table, String check, Keys keys) {
    if (!files.containsKey(table.replace('.', '/') + ".sql")) {
      throw invalid("there is no model '" + table + "'. Add it before its checks.");
    }
    Keys model = models.getOrDefault(table, Keys.none());
    if (!(model.entries().getOrDefault("checks", Keys.none()) instanceof Keys checks)) {
      throw invalid("the checks of " + table + " must be Keys, with a name for each.");
    }
    requireNew("check", check, checks.entries());
    models.put(table, model.with("checks", checks.with(check, keys)));
    return this;
  }

  public PipelineBuilder task(String task, Keys keys) {
    requireNew("task", task, tasks);
    tasks.put(task, keys);
    return this;
  }

  /** Sets any key at the top of pipeline.yaml. */
  public PipelineBuilder set(String key, @Nullable Object value) {
    requireNew("key", key, settings);
    settings.put(key, YamlText.checked(key, value));
    return this;
  }

  /** Adds the CSV file of the table {@code seeds.TABLE}. */
  public PipelineBuilder seed(String table, String csv) {
    if (!TABLE.matcher("seeds." + table).matches()) {
      throw invalid("'" + table + "' is not a seed's name. Use letters, digits and _.");
    }
    return file("seeds/" + table + ".csv", csv);
  }

  private PipelineBuilder file(String path, String text) {
    requireNew("file", path, files);
    files.put(path, text);
    return this;
  }

  public PipelineFiles build() {
    Map<String, @Nullable Object> yaml = new LinkedHashMap<>(settings);
    addPart(yaml, "depends_on", upstream, upstream.isEmpty());
    addPart(yaml, "vars", vars, vars.isEmpty());
    addPart(yaml, "sources", sources, sources.isEmpty());
    addPart(yaml, "models", models, models.isEmpty());
    addPart(yaml, "tasks", tasks, tasks.isEmpty());
    SortedMap<String, String> all = new TreeMap<>(files);
    all.put(SETTINGS, YamlText.of(yaml));
    return new PipelineFiles(name, all);
  }

  private void addPart(
      Map<String, @Nullable Object> yaml, String key, Object part, boolean isEmpty) {
    if (!isEmpty) {
      requireNew("key", key, yaml);
      yaml.put(key, part);
    }
  }

  private void requireNew(String what, String key, Map<String, ?> among) {
    if (among.containsKey(key)) {
      throw invalid("the " + what + " '" + key + "' is given twice. Remove one.");
    }
  }

  private Failure invalid(String why) {
    return Failure.invalid("Pipeline " + name + ": " + why);
  }
}
