package dev.sluice.pipeline;

import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Mistakes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Dialect;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An extension as a source, a task or a format names it, with the settings that it is given there.
 */
public record ExtensionUse(Declaration declared, Section written) {
  private static final Pattern NAMES_THE_INTERVAL =
      Pattern.compile("(?<![\\w.'\"])(ds|data_interval_start|data_interval_end)\\b");

  /** {@code shared} are the keys of the section that are the engine's. */
  static ExtensionUse read(Declaration declared, Section section, List<String> shared) {
    section.allow(shared, declared.keys().toArray(String[]::new));
    ExtensionUse use =
        new ExtensionUse(
            declared,
            section.without(
                shared.stream().filter(key -> !declared.keys().contains(key)).toList()));
    Settings unused =
        settings(declared.settings(), use.written, (setting, template) -> fixed(template));
    return use;
  }

  private static Optional<String> fixed(Template template) {
    return Optional.of(template.text())
        .filter(text -> !text.contains("{{") && !text.contains("{%"));
  }

  /** Returns its templates, those of SQL or all others. */
  public Stream<Template> templates(boolean sql) {
    List<Template> found = new ArrayList<>();
    Settings unused =
        settings(
            declared.settings(),
            written,
            (setting, template) -> {
              if ((setting.kind() == Setting.Kind.SQL) == sql) {
                found.add(template);
              }
              return Optional.empty();
            });
    return found.stream();
  }

  public Stream<Template> templates() {
    return Stream.concat(templates(false), templates(true));
  }

  /** Tells whether its settings differ from one interval to the next. */
  public boolean namesTheInterval() {
    return templates().anyMatch(ExtensionUse::namesTheInterval);
  }

  static boolean namesTheInterval(Template template) {
    return NAMES_THE_INTERVAL.matcher(TaskData.code(template)).find();
  }

  /** Returns the settings for a call. They may hold secrets. */
  public Settings render(TaskScope scope, Pipeline pipeline, Dialect dialect) {
    return settings(
        declared.settings(),
        written,
        (setting, template) ->
            Optional.of(
                setting.kind() == Setting.Kind.SQL
                    ? scope.standardSql(template, pipeline, dialect)
                    : scope.text(template)));
  }

  /** Returns the settings as far as they are known before a run, and with no secret. */
  public Settings masked(Variables variables, Window window) {
    return settings(
        declared.settings(),
        written,
        (setting, template) -> {
          boolean later = setting.kind() == Setting.Kind.SQL || TaskScope.usesData(template);
          boolean typed =
              Set.of(Setting.Kind.INTEGER, Setting.Kind.FLAG, Setting.Kind.DURATION)
                  .contains(setting.kind());
          return typed && (later || template.text().contains("env_var"))
              ? Optional.empty()
              : Optional.of(later ? template.text() : variables.mask(template, window));
        });
  }

  /** {@code text} gives nothing for a value that is to be left out. */
  private static Settings settings(
      List<Setting> declared,
      Section section,
      BiFunction<Setting, Template, Optional<String>> text) {
    Map<String, Object> values = new HashMap<>();
    Mistakes mistakes = new Mistakes();
    for (Setting setting : declared) {
      mistakes.check(
          () -> {
            Section given =
                setting.isRequired()
                    ? section.require(setting.name())
                    : section.get(setting.name());
            if (setting.isRequired() || !given.isNull()) {
              value(setting, given, text).ifPresent(value -> values.put(setting.name(), value));
            }
          });
    }
    mistakes.throwIfAny();
    return new Settings(values);
  }

  private static Optional<?> value(
      Setting setting, Section given, BiFunction<Setting, Template, Optional<String>> text) {
    Function<Section, Optional<String>> filled = part -> text.apply(setting, Template.of(part));
    Function<Function<String, ?>, Optional<?>> parsed =
        conversion ->
            filled.apply(given).map(value -> Section.of(given.place(), value).as(conversion));
    return switch (setting.kind()) {
      case TEXT, SQL -> filled.apply(given);
      case INTEGER -> parsed.apply(ExtensionUse::wholeNumber);
      case FLAG -> parsed.apply(Values::flag);
      case DURATION -> parsed.apply(Durations::parse);
      case LIST ->
          Optional.of(given.items().stream().flatMap(item -> filled.apply(item).stream()).toList());
      case MAP -> {
        Map<String, String> entries = new LinkedHashMap<>();
        given
            .entries()
            .forEach(
                (name, entry) -> filled.apply(entry).ifPresent(value -> entries.put(name, value)));
        yield Optional.of(Collections.unmodifiableMap(entries));
      }
      case GROUP ->
          Optional.of(
              settings(
                  setting.members(),
                  given.allow(setting.members().stream().map(Setting::name).toList()),
                  text));
    };
  }

  private static long wholeNumber(String text) {
    if (!text.strip().matches("-?\\d{1,18}")) {
      throw SluiceException.invalid("'" + text + "' is not a whole number.");
    }
    return Long.parseLong(text.strip());
  }
}
