package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.AbstractMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What templates can use of other tasks. All of it is data: no template, SQL or shell may read it.
 *
 * @param outputs gives a task's output as plain values, or null if it has none
 * @param names further names, such as {@code item}
 */
public record TaskData(
    Function<String, @Nullable Object> outputs, Map<String, @Nullable Object> names) {
  /**
   * Stands for an output while a model is checked. Every field of it is unknown too, and it is
   * written as null.
   */
  static final Map<Object, Object> UNKNOWN =
      new AbstractMap<>() {
        @Override
        public Set<Entry<Object, Object>> entrySet() {
          return Set.of();
        }

        @Override
        public Object get(Object key) {
          return this;
        }
      };

  /** For the templates of sources and exports, which can use nothing of other tasks. */
  public static final TaskData NONE = new TaskData(task -> null, Map.of());

  private static final Pattern CODE = Pattern.compile("(?s)\\{[{%].*?[%}]}");
  private static final Pattern OUTPUT =
      Pattern.compile("(?<![\\w.])output\\(\\s*(?:['\"]([^'\"]*)['\"]\\s*\\))?");

  private static final Pattern STEP = Pattern.compile("\\.(\\w++)(?!\\()|\\[(\\d{1,9})]");

  /** A template with one of these words may have provided for a field that is not there. */
  private static final Pattern PROVIDES = Pattern.compile("\\b(default|defined|if|and|or)\\b");

  /** Tells whether null is a value of the expression, and not the sign of a misspelt name. */
  static boolean canBeNull(String expression, Set<String> names) {
    return OUTPUT.matcher(expression).find()
        || (names.contains("item") && expression.strip().matches("(?s)item\\b.*"));
  }

  static boolean isUnknown(@Nullable Object value) {
    return UNKNOWN.getClass().isInstance(value);
  }

  /**
   * Returns the tasks whose outputs a template uses. Each is an edge in the graph, so its name must
   * be written out.
   */
  public static Set<String> outputsIn(Template template) {
    Set<String> tasks = new LinkedHashSet<>();
    for (MatchResult use : OUTPUT.matcher(code(template)).results().toList()) {
      if (use.group(1) == null) {
        throw SluiceException.invalid(
                "output() needs a task's name in quotes, as in output('list').")
            .at(template.place());
      }
      tasks.add(use.group(1));
    }
    return tasks;
  }

  /** Returns what stands between the template's braces. */
  static String code(Template template) {
    return CODE.matcher(template.text()).results().map(MatchResult::group).collect(joining("\n"));
  }

  Jinja.Function function(Template template, UnaryOperator<@Nullable Object> wrap) {
    return call -> {
      if (!outputsIn(template).contains(call.text(0))) {
        throw SluiceException.invalid(
            "A macro cannot call output(). Pass the value to it as an argument.");
      }
      Object output = outputs.apply(call.text(0));
      requireFields(
          template, "output\\(\\s*['\"]" + Pattern.quote(call.text(0)) + "['\"]\\s*\\)", output);
      return wrap.apply(output);
    };
  }

  Map<String, @Nullable Object> namesFor(Template template) {
    requireFields(template, "\\bitem", names.get("item"));
    return names;
  }

  /** Refuses a misspelt field, which would otherwise be null and quietly decide a condition. */
  private static void requireFields(Template template, String start, @Nullable Object whole) {
    String code = code(template);
    if (PROVIDES.matcher(code).find()) {
      return;
    }
    for (MatchResult use :
        Pattern.compile(start + "((?:" + STEP + ")+)").matcher(code).results().toList()) {
      Object value = whole;
      for (MatchResult step : STEP.matcher(use.group(1)).results().toList()) {
        String field = step.group(1);
        if (field == null) {
          int position = Integer.parseInt(step.group(2));
          value =
              value instanceof List<?> list && position < list.size() ? list.get(position) : null;
        } else if (value instanceof Map<?, ?> map && !isUnknown(map)) {
          if (!map.containsKey(field)) {
            throw SluiceException.invalid(
                "%s has no value, as there is no field '%s'. If it is optional, add | default(...). %s"
                    .formatted(
                        use.group(),
                        field,
                        Words.suggest(field, map.keySet().stream().map(String::valueOf).toList())));
          }
          value = map.get(field);
        } else {
          value = null;
        }
      }
    }
  }
}
