package dev.sluice.pipeline;

import java.time.ZoneId;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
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

  private final Map<String, String> defaults = new LinkedHashMap<>();
  private final Map<String, String> values = new LinkedHashMap<>();

  private final ZoneId zone;

  Variables(String pipeline, Section declared, Map<String, String> given, ZoneId zone) {
    this.zone = zone;
    declared.entries().forEach((name, value) -> defaults.put(name, value.textOr("")));
    values.putAll(defaults);
    given.forEach(
        (name, value) -> {
          if (!defaults.containsKey(name)) {
            throw SluiceException.invalid(
                "%s has no variable '%s'. %s"
                    .formatted(pipeline, name, Words.suggest(name, defaults.keySet())));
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

  public Set<String> names() {
    return defaults.keySet();
  }

  /** Returns a value, as a boolean or a number if its default is one. */
  Object get(String name) {
    String value = values.get(name);
    if (value == null) {
      throw SluiceException.invalid(
          "Variable '%s' is not declared under vars. %s"
              .formatted(name, Words.suggest(name, values.keySet())));
    }
    String example = defaults.getOrDefault(name, "");
    try {
      if (example.matches("true|false")) {
        return Values.flag(value);
      }
      if (example.matches("-?(0|[1-9]\\d*)(\\.\\d+)?")) {
        if (!value.matches("-?\\d+(\\.\\d+)?")) {
          throw SluiceException.invalid("'" + value + "' is not a number.");
        }
        return new BigDecimal(value);
      }
      return value;
    } catch (SluiceException e) {
      throw e.at("Variable '" + name + "'");
    }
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
    return reveal(template, environment, null, secret -> {});
  }

  /** The same for a part of a command, which may also name its window. */
  public String reveal(
      Template template,
      Map<String, String> environment,
      @Nullable Window window,
      Consumer<String> secrets) {
    Jinja.Function envVar =
        call -> {
          String value = environment.get(call.text(0));
          if (value == null && call.arguments().size() < 2) {
            throw SluiceException.invalid(
                "Set the environment variable " + call.text(0) + " for the worker.");
          }
          Optional.ofNullable(value).ifPresent(secrets);
          return value == null ? call.text(1) : value;
        };
    return Jinja.text(
        template,
        Map.of("var", this::call, "folder_of", FOLDER_OF, "env_var", envVar),
        times(window));
  }

  /** Renders a url for messages, with the name of each environment variable for its value. */
  public String mask(Template template) {
    return mask(template, null);
  }

  String mask(Template template, @Nullable Window window) {
    return Jinja.text(
        template,
        Map.of("var", this::call, "folder_of", FOLDER_OF, "env_var", call -> "$" + call.text(0)),
        times(window));
  }

  private Map<String, Object> times(@Nullable Window window) {
    return window == null
        ? Map.of()
        : Map.of(
            "data_interval_start",
            window.from().toString(),
            "data_interval_end",
            window.to().toString(),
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
