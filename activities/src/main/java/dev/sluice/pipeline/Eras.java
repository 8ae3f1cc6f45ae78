package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.workflow.Times;
import java.time.Instant;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;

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

  static <T> T read(
      Section setting, Variables variables, Function<String, T> parser, Succession<T> succession) {
    if (setting.isText() || setting.entries().isEmpty()) {
      return variables.fill(setting).as(parser);
    }
    NavigableMap<Instant, Section> eras = new TreeMap<>();
    setting
        .entries()
        .forEach(
            (from, value) -> eras.put(Section.of(value.place(), from).as(Times::parse), value));
    T all = variables.fill(eras.pollFirstEntry().getValue()).as(parser);
    for (Map.Entry<Instant, Section> era : eras.entrySet()) {
      T earlier = all;
      all =
          variables
              .fill(era.getValue())
              .as(text -> succession.join(earlier, era.getKey(), parser.apply(text)));
    }
    return all;
  }
}
