package dev.sluice.pipeline;

import dev.sluice.support.Json;
import dev.sluice.warehouse.Dialect;
import dev.sluice.workflow.Window;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * Renders the templates of a task for one run. A result may hold a secret, so it must not be stored
 * or logged.
 */
public record TaskScope(
    Variables variables,
    Window window,
    Map<String, String> environment,
    Consumer<String> secrets,
    TaskData data) {
  private static final Pattern DATA =
      Pattern.compile("(?<![\\w.'\"])(output\\(|item\\b|is_latest\\b)");

  /**
   * Tells whether a template uses an output or an item, and so cannot be rendered before its task
   * runs.
   */
  static boolean usesData(Template template) {
    return DATA.matcher(TaskData.code(template)).find();
  }

  public String text(Template template) {
    return text(template, UnaryOperator.identity());
  }

  /**
   * In a template that uses an output or an item, each value goes through {@code escape}. A list or
   * an object is written as JSON.
   */
  public String text(Template template, UnaryOperator<String> escape) {
    return Jinja.text(
        template,
        functions(template),
        values(template),
        value -> usesData(template) ? escape.apply(asText(value)) : String.valueOf(value));
  }

  /** Returns the value of a template that is one expression, and the text of any other. */
  public Object value(Template template) {
    String text = template.text().strip();
    if (!text.startsWith("{{") || text.indexOf("}}") != text.length() - 2) {
      return text(template);
    }
    List<Object> found = new ArrayList<>();
    String unused =
        Jinja.text(
            template,
            functions(template),
            values(template),
            value -> {
              found.add(value);
              return "";
            });
    return found.get(0);
  }

  /** False, zero, and an empty text, list or object do not hold. */
  public boolean holds(Template condition) {
    return Jinja.isTrue(value(condition));
  }

  /**
   * Returns a statement in which {@code ref()} names a whole table, and every value is a literal.
   */
  public String sql(Template template, Pipeline pipeline, Dialect dialect) {
    return new SqlScope(pipeline, dialect, window)
        .render(template, SqlScope.BY_NAME, Map.of(), data, false);
  }

  /** The same for a database, with literals as the SQL standard has them. */
  public String standardSql(Template template, Pipeline pipeline, Dialect dialect) {
    return new SqlScope(pipeline, dialect, window)
        .render(template, SqlScope.BY_NAME, Map.of(), data, true);
  }

  private static String asText(Object value) {
    return value instanceof Map<?, ?> || value instanceof Collection<?>
        ? Json.writeRecord(value)
        : value instanceof BigDecimal number ? number.toPlainString() : String.valueOf(value);
  }

  private Map<String, Jinja.Function> functions(Template template) {
    Map<String, Jinja.Function> functions =
        new HashMap<>(variables.functions(Variables.revealing(environment, secrets)));
    functions.put("output", data.function(template, value -> value));
    return functions;
  }

  private Map<String, Object> values(Template template) {
    Map<String, Object> values = new HashMap<>(variables.times(window));
    values.putAll(data.namesFor(template));
    return values;
  }
}
