package dev.sluice.pipeline;

import dev.sluice.support.Section;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the gate does with each row of a table that carries a source's records one for one.
 *
 * @param keepIf rows for which this is false are counted as filtered
 * @param rules by name; a row for which one is false is quarantined
 * @param dedupeBy of a day's rows with the same values here, all but the first are duplicates
 */
public record RecordRules(
    @Nullable Template keepIf, Map<String, Template> rules, List<String> dedupeBy) {
  static RecordRules read(Section section) {
    section.allow("keep_if", "rules", "dedupe_by");
    Map<String, Template> rules = new LinkedHashMap<>();
    section.get("rules").entries().forEach((name, rule) -> rules.put(name, Template.of(rule)));
    return new RecordRules(
        section.find("keep_if").map(Template::of).orElse(null),
        rules,
        ModelReader.names(section.get("dedupe_by")));
  }

  Stream<Template> templates() {
    return Stream.concat(Stream.ofNullable(keepIf), rules.values().stream());
  }

  public boolean dedupes() {
    return !dedupeBy.isEmpty();
  }
}
