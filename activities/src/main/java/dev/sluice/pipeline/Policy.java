package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.TriggerRule;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * When a task may start, and how it is tried.
 *
 * @param dependsOn models and tasks that it comes after, besides any that it reads
 * @param dependsOnPast whether it must have succeeded for the interval before
 * @param retries attempts after the first; if absent, the default for its kind
 * @param timeout for one attempt
 * @param priority among the tasks that wait for the same pool, the highest goes first
 * @param rule how its parents must have ended
 */
public record Policy(
    List<Policy.Dependency> dependsOn,
    boolean dependsOnPast,
    @Nullable Integer retries,
    @Nullable Duration retryDelay,
    @Nullable Duration timeout,
    @Nullable String pool,
    int priority,
    TriggerRule rule) {
  public static final Policy DEFAULT =
      new Policy(List.of(), false, null, null, null, null, 0, TriggerRule.ALL_SUCCESS);

  static final List<String> KEYS =
      List.of(
          "depends_on",
          "depends_on_past",
          "retries",
          "retry_delay",
          "timeout",
          "pool",
          "priority",
          "trigger_rule");

  /** The name of another task, and where it is written. */
  public record Dependency(String task, String place) {}

  static Policy read(Section section, Variables variables, Set<String> pools) {
    Function<String, Optional<Section>> setting = key -> section.find(key).map(variables::fill);
    return new Policy(
        section.get("depends_on").items().stream()
            .map(item -> new Dependency(item.text(), item.place()))
            .toList(),
        variables.fill(section.get("depends_on_past")).as("false", Values::flag),
        setting
            .apply("retries")
            .map(value -> value.as(text -> text.equals("0") ? 0 : Values.positive(text)))
            .orElse(null),
        setting.apply("retry_delay").map(value -> value.as(Policy::length)).orElse(null),
        setting.apply("timeout").map(value -> value.as(Policy::length)).orElse(null),
        setting.apply("pool").map(value -> value.as(name -> declared(name, pools))).orElse(null),
        variables.fill(section.get("priority")).as("0", Policy::wholeNumber),
        section
            .get("trigger_rule")
            .as("all_success", text -> Values.choice(TriggerRule.class, text)));
  }

  /** Returns the policy of a task that has a pool to itself. */
  Policy alone(String ownPool, int usualRetries) {
    return new Policy(
        dependsOn,
        dependsOnPast,
        requireNonNullElse(retries, usualRetries),
        retryDelay,
        timeout,
        ownPool,
        priority,
        rule);
  }

  private static int wholeNumber(String text) {
    if (!text.matches("[-+]?\\d{1,9}")) {
      throw SluiceException.invalid(
          "'"
              + text
              + "' is not a whole number. Write one such as 10 or -1. The highest goes first.");
    }
    return Integer.parseInt(text);
  }

  static Duration length(String text) {
    if (Durations.parse(text).isZero()) {
      throw SluiceException.invalid("it must be longer than " + text + ".");
    }
    return Durations.parse(text);
  }

  private static String declared(String pool, Set<String> pools) {
    if (!pools.contains(pool)) {
      throw SluiceException.invalid(
          "there is no pool '" + pool + "' under pools. " + Words.suggest(pool, pools));
    }
    return pool;
  }
}
