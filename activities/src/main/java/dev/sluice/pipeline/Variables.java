package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Json;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.ZoneId;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A pipeline's variables: the defaults that it declares, with a run's own values on top. */
public final class Variables {
  private static final Pattern CREDENTIALS = Pattern.compile("(?s)\\w+://[^/?#]*@.*");

  private static final Jinja.Function FOLDER_OF = call -> FileNames.folderOf(call.text(0));

  /**
   * An output that a model uses is kept among its interval's variables, under this prefix and the
   * task's name. So a rebuild has it, and a new one makes the model stale.
   */
  public static final String OUTPUT = "output:";

  private final String pipeline;
  private final Map<String, Variable> declared = new LinkedHashMap<>();
  private final Set<String> names = new LinkedHashSet<>();
  private final Map<String, String> outputs = new HashMap<>();
  private final Map<String, String> values = new LinkedHashMap<>();

  private final ZoneId zone;

  /** {@code usedOutputs} are the tasks whose outputs the models use. */
  Variables(
      String pipeline,
      Section section,
      Map<String, String> given,
      ZoneId zone,
      Set<String> usedOutputs) {
    this.pipeline = pipeline;
    this.zone = zone;
    section.entries().forEach((name, value) -> declared.put(name, Variable.read(name, value)));
    declared.forEach((name, variable) -> values.put(name, variable.fallbackOrExample()));
    names.addAll(declared.keySet());
    usedOutputs.forEach(task -> names.add(OUTPUT + task));
    given.forEach(
        (name, value) -> {
          if (name.startsWith(OUTPUT)) {
            outputs.put(name.substring(OUTPUT.length()), value);
            return;
          }
          if (!declared.containsKey(name)) {
            throw SluiceException.invalid(
                "%s has no variable '%s'. %s"
                    .formatted(pipeline, name, Words.suggest(name, declared.keySet())));
          }
          if (CREDENTIALS.matcher(value).matches()) {
            throw SluiceException.invalid(
                ("Variable '%s' holds a user or password, and variables are kept in the ledger and"
                        + " in Temporal's history. Use env_var() in the source's url or headers.")
                    .formatted(name));
          }
          values.put(name, value);
          Object unused = get(name);
        });
  }

  /** Returns the pipeline's time zone, in which {@code ds} is a day. */
  public ZoneId zone() {
    return zone;
  }

  String pipeline() {
    return pipeline;
  }

  public Set<String> names() {
    return names;
  }

  public Collection<Variable> declared() {
    return declared.values();
  }

  /** Refuses to start a run without a value for each variable that has no default. */
  public void requireGiven(Set<String> given) {
    for (Variable variable : declared.values()) {
      if (variable.fallback() == null && !given.contains(variable.name())) {
        throw SluiceException.invalid(
            "%s needs a value for the variable '%s'%s. Give it with --var %2$s=%s."
                .formatted(
                    pipeline,
                    variable.name(),
                    variable.description().isEmpty() ? "" : " (" + variable.description() + ")",
                    variable.choices().isEmpty()
                        ? variable.type().name()
                        : String.join("|", variable.choices())));
      }
    }
  }

  /** Returns what models see of tasks' outputs. Before a run has them, they are unknown. */
  TaskData dataOfModels() {
    return new TaskData(
        task -> outputs.containsKey(task) ? Json.readValue(outputs.get(task)) : TaskData.UNKNOWN,
        Map.of());
  }

  /** Returns a value, as a boolean or a number if its type is one. */
  Object get(String name) {
    String value = values.get(name);
    if (value == null) {
      throw SluiceException.invalid(
          "Variable '%s' is not declared under vars. %s"
              .formatted(name, Words.suggest(name, values.keySet())));
    }
    return requireNonNull(declared.get(name)).typed(value);
  }

  /** Returns the setting with its {@code var()} calls filled in. */
  Section fill(Section setting) {
    if (!setting.isText()) {
      return setting;
    }
    StringBuilder place = new StringBuilder(setting.place());
    Jinja.Function noted =
        call -> {
          place.append(", from variable '").append(call.text(0)).append("'");
          return call(call);
        };
    String text = Jinja.text(Template.of(setting), Map.of("var", noted));
    return Section.of(place.toString(), text);
  }

  /**
   * Renders a url or a header. The result may hold a secret, so it must not be stored or logged.
   */
  public String reveal(Template template, Map<String, String> environment) {
    return Jinja.text(template, functions(revealing(environment, secret -> {})));
  }

  /**
   * Returns an {@code env_var()} that reads this environment, and reports each value that it gives.
   */
  static Jinja.Function revealing(Map<String, String> environment, Consumer<String> secrets) {
    return call -> {
      String value = environment.get(call.text(0));
      if (value == null && call.arguments().size() < 2) {
        throw SluiceException.invalid(
            "Set the environment variable " + call.text(0) + " for the worker.");
      }
      Optional.ofNullable(value).ifPresent(secrets);
      return value == null ? call.text(1) : value;
    };
  }

  Map<String, Jinja.Function> functions(Jinja.Function envVar) {
    return Map.of("var", this::call, "folder_of", FOLDER_OF, "env_var", envVar);
  }

  /** Renders a url for messages, with the name of each environment variable for its value. */
  public String mask(Template template) {
    return mask(template, null);
  }

  public String mask(Template template, @Nullable Window window) {
    return Jinja.text(template, functions(call -> "$" + call.text(0)), times(window));
  }

  Map<String, Object> times(@Nullable Window window) {
    return window == null
        ? Map.of()
        : Map.of(
            "data_interval_start",
            window.from().toString(),
            "data_interval_end",
            window.to().toString(),
            "timezone",
            zone.getId(),
            "ds",
            Times.day(window.from(), zone));
  }

  public Map<String, String> values() {
    return Collections.unmodifiableMap(values);
  }

  Object call(Jinja.Call call) {
    boolean useFallback = call.arguments().size() > 1 && !values.containsKey(call.text(0));
    return useFallback ? call.arguments().get(1) : get(call.text(0));
  }
}
