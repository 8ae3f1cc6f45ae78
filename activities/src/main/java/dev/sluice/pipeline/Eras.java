package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.workflow.Times;
import java.time.Instant;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;

/**
 * Reads a setting that is one value, or a value for each era: {@code {1979-01-01: 1y, 2006-01-01:
 * 1mo}}.
 */
final class Eras {
  /** Returns {@code later}, with {@code earlier} in force before {@code change}. */
  interface Succession<T> {
    T join(T earlier, Instant change, T later);
  }

  private Eras() {}

  /** {@code parser} is also given the start of the era, or nothing if there is only one value. */
  static <T> T read(
      Section setting,
      Variables variables,
      BiFunction<String, Optional<Instant>, T> parser,
      Succession<T> succession) {
    if (setting.isText() || setting.entries().isEmpty()) {
      return variables.fill(setting).as(text -> parser.apply(text, Optional.empty()));
    }
    NavigableMap<Instant, Section> eras = new TreeMap<>();
    setting
        .entries()
        .forEach(
            (from, value) ->
                eras.put(
                    Section.of(value.place(), from).as(text -> Times.parse(text, variables.zone())),
                    value));
    Map.Entry<Instant, Section> first = eras.pollFirstEntry();
    T all =
        variables
            .fill(first.getValue())
            .as(text -> parser.apply(text, Optional.of(first.getKey())));
    for (Map.Entry<Instant, Section> era : eras.entrySet()) {
      T earlier = all;
      all =
          variables
              .fill(era.getValue())
              .as(
                  text ->
                      succession.join(
                          earlier, era.getKey(), parser.apply(text, Optional.of(era.getKey()))));
    }
    return all;
  }
}
