package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.Values;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether and how often a task that is not a model runs.
 *
 * @param when an expression; the task is skipped if it does not hold
 * @param forEach what it is mapped over
 * @param sensor present if it is tried until it succeeds
 */
public record Control(
    @Nullable Template when,
    @Nullable ForEach forEach,
    boolean allowFailure,
    @Nullable Sensor sensor) {
  static final List<String> KEYS = List.of("when", "allow_failure");

  /** {@code list} is an expression, or a list whose texts are templates. */
  public record ForEach(Structure list, int maxParallel) {}

  /** How often a sensor looks, and for how long. */
  public record Sensor(Duration every, Duration patience) {}

  static Control read(Section task, Variables variables) {
    if (task.find("max_parallel").isPresent() && task.find("for_each").isEmpty()) {
      throw task.require("max_parallel")
          .error("max_parallel needs a for_each. To limit other tasks, use a pool.");
    }
    return new Control(
        task.find("when").map(Control::expression).orElse(null),
        task.find("for_each")
            .map(
                list ->
                    new ForEach(
                        list.isText()
                            ? new Structure.Leaf(listExpression(list))
                            : Structure.ofList(list),
                        variables.fill(task.get("max_parallel")).as("16", Values::positive)))
            .orElse(null),
        variables.fill(task.get("allow_failure")).as("false", Values::flag),
        task.find("wait")
            .filter(wait -> task.find("pipeline").isEmpty())
            .map(wait -> sensor(wait, variables))
            .orElse(null));
  }

  /** Returns the templates that are rendered once for the task, and not for each item. */
  Stream<Template> templates() {
    return Stream.concat(
        Stream.ofNullable(when),
        Stream.ofNullable(forEach).flatMap(each -> each.list().templates()));
  }

  private static Sensor sensor(Section wait, Variables variables) {
    wait.allow("every", "for");
    return new Sensor(
        variables.fill(wait.get("every")).as("1m", Policy::length),
        variables.fill(wait.get("for")).as("7d", Policy::length));
  }

  /** An expression can be written with its braces or without. */
  private static Template expression(Section section) {
    String text = section.text().strip();
    if (text.contains("{{")
        && !(text.startsWith("{{") && text.indexOf("}}") == text.length() - 2)) {
      throw section.error(
          "write one expression with no braces in it, as in var('region') == 'eu'.");
    }
    return new Template(section.place(), text.startsWith("{{") ? text : "{{ " + text + " }}");
  }

  private static Template listExpression(Section list) {
    if (list.text().strip().matches("[\\d.]+|true|false")) {
      throw list.error("for_each needs a list. To count, write range(3).");
    }
    return expression(list);
  }
}
