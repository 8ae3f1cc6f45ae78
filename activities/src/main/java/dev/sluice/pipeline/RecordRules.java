package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.Values;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the gate does with each row of a table that carries a source's records one for one.
 *
 * @param keepIf rows for which this is false are counted as filtered
 * @param rules a row for which one is false is quarantined
 * @param dedupeBy of the rows with the same values here, all but the first are duplicates
 * @param dedupeWithin the rows among which that holds, if it is declared
 */
public record RecordRules(
    @Nullable Template keepIf,
    List<Rule> rules,
    List<String> dedupeBy,
    @Nullable KeyScope dedupeWithin) {
  /** A condition, and the reason that the quarantine gives for a row that breaks it. */
  public record Rule(Template condition, String reason) {
    static Rule read(String name, Section section) {
      Section condition =
          section.isText() ? section : section.allow("expect", "otherwise").require("expect");
      String otherwise = section.isText() ? "" : section.get("otherwise").textOr("");
      String why = otherwise.isBlank() ? "expected " + condition.text().strip() : otherwise.strip();
      return new Rule(Template.of(condition), name + ": " + why.replaceAll("\\s+", " "));
    }
  }

  static RecordRules read(Section section) {
    section.allow("keep_if", "rules", "dedupe_by", "dedupe_within");
    if (section.find("dedupe_within").isPresent() && section.find("dedupe_by").isEmpty()) {
      throw section.require("dedupe_within").error("dedupe_within needs a dedupe_by.");
    }
    List<Rule> rules = new ArrayList<>();
    section.get("rules").entries().forEach((name, rule) -> rules.add(Rule.read(name, rule)));
    return new RecordRules(
        section.find("keep_if").map(Template::of).orElse(null),
        rules,
        ModelReader.names(section.get("dedupe_by")),
        section.optional("dedupe_within", text -> Values.choice(KeyScope.class, text)));
  }

  public Stream<Template> templates() {
    return Stream.concat(Stream.ofNullable(keepIf), rules.stream().map(Rule::condition));
  }

  public boolean dedupes() {
    return !dedupeBy.isEmpty();
  }
}
