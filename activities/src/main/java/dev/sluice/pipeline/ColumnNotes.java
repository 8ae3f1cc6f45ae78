package dev.sluice.pipeline;

import dev.sluice.support.Mistakes;
import dev.sluice.support.Section;
import dev.sluice.support.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What a model's {@code columns} say: descriptions, and checks in the form that dbt users know.
 *
 * @param checks in the form of a model's own {@code checks}
 */
record ColumnNotes(Map<String, String> descriptions, Map<String, Section> checks) {
  private static final List<String> CHECK_KEYS = List.of("checks", "tests", "data_tests");
  private static final List<String> KINDS =
      List.of("not_null", "unique", "accepted_values", "relationships", "range", "pattern");

  /** It takes lines of {@code name: …}, or a list of entries with a {@code name}. */
  static ColumnNotes read(Section columns) {
    Map<String, Section> byName = new LinkedHashMap<>();
    if (columns.isList()) {
      columns
          .items()
          .forEach(item -> byName.put(item.require("name").text(), item.without(List.of("name"))));
    } else {
      byName.putAll(columns.entries());
    }
    ColumnNotes notes = new ColumnNotes(new LinkedHashMap<>(), new LinkedHashMap<>());
    List<ColumnNotes> unused = Mistakes.ofEach(byName, notes::add);
    return notes;
  }

  private ColumnNotes add(String column, Section entry) {
    if (entry.isText()) {
      descriptions.put(column, entry.text().strip());
      return this;
    }
    descriptions.put(
        column, entry.allow(CHECK_KEYS, "description").get("description").textOr("").strip());
    for (Section check :
        CHECK_KEYS.stream().flatMap(key -> entry.get(key).items().stream()).toList()) {
      if (!check.isText() && check.entries().size() != 1) {
        throw check.error("give each check as an item of its own.");
      }
      String kind = check.isText() ? check.text() : check.entries().keySet().iterator().next();
      Section given = check.isText() ? Section.of(check.place(), null) : check.require(kind);
      String name = column + "_" + kind;
      for (int n = 2; checks.containsKey(name); n++) {
        name = column + "_" + kind + "_" + n;
      }
      checks.put(name, declaration(column, kind, given));
    }
    return this;
  }

  /** dbt nests a test's arguments and its severity under keys of their own. */
  private static Section declaration(String column, String kind, Section given) {
    if (!KINDS.contains(kind)) {
      throw given.error(
          "there is no check '" + kind + "' for a column. " + Words.suggest(kind, KINDS));
    }
    String place = given.place();
    Section all =
        given.isList() || given.isText()
            ? Section.ofEntries(place, Map.of(kind.equals("pattern") ? "matches" : "values", given))
            : given
                .without(List.of("arguments", "config"))
                .with(given.get("arguments"))
                .with(given.get("config"));
    Map<String, Section> check = new LinkedHashMap<>();
    Map<String, Section> arguments = new LinkedHashMap<>(Map.of("of", Section.of(place, column)));
    all.entries()
        .forEach(
            (key, value) -> {
              switch (key) {
                case "severity" ->
                    check.put(
                        key, value.text().equals("error") ? Section.of(place, "block") : value);
                case "tolerance", "scope" -> check.put(key, value);
                case "values" -> arguments.put("in", value);
                case "field" -> arguments.put("column", value);
                case "to" ->
                    arguments.put(
                        key,
                        Section.of(
                            value.place(),
                            value.text().replaceFirst("^ref\\(\\s*['\"](.*)['\"]\\s*\\)$", "$1")));
                default -> arguments.put(key, value);
              }
            });
    Section nested = Section.ofEntries(place, arguments);
    check.put(
        kind.equals("relationships") ? "relationship" : kind,
        kind.equals("not_null") || kind.equals("unique")
            ? nested.allow("of").require("of")
            : nested);
    return Section.ofEntries(place, check);
  }
}
