package dev.sluice.pipeline;

import java.util.regex.Pattern;
import java.util.AbstractMap;
import org.jspecify.annotations.Nullable;
import java.util.regex.MatchResult;
import java.util.LinkedHashSet;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.Map;
import java.util.Set;
import dev.sluice.support.SluiceException;
import static java.util.stream.Collectors.joining;

/**
 * What templates can use of other tasks. All of it is data: no template, SQL or shell may read it.
 *
 * @param outputs gives a task's output as plain values, or null if it has none
 * @param names further names, such as {@code item}
 */
public record TaskData(Function<String, @Nullable Object> outputs, Map<String, @Nullable Object> names) {
  /** Stands for an output while a model is checked. Every field of it is unknown too, and it is written as null. */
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

  private static final Pattern CODE = Pattern.compile("(?s)\\{[{%].*?[%}]}");
  private static final Pattern OUTPUT = Pattern.compile("(?<![\\w.])output\\(\\s*(?:['\"]([^'\"]*)['\"]\\s*\\))?");

  static boolean isUnknown(@Nullable Object value) {
    return UNKNOWN.getClass().isInstance(value);
  }

  /** Returns the tasks whose outputs a template uses. Each is an edge in the graph, so its name must be written out. */
  public static Set<String> outputsIn(Template template) {
    Set<String> tasks = new LinkedHashSet<>();
    for (MatchResult use : OUTPUT.matcher(code(template)).results().toList()) {
      if (use.group(1) == null) {
        throw SluiceException.invalid("output() needs a task's name in quotes, as in output('list').").at(template.place());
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
        throw SluiceException.invalid("A macro cannot call output(). Pass the value to it as an argument.");
      }
      return wrap.apply(outputs.apply(call.text(0)));
    };
  }
}
