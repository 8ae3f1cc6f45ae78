package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads the declarations of checks. Each kind becomes one SQL aggregate, so all share a scan. */
final class CheckReader {
  private record Measure(String sql, String meaning) {}

  private static final Map<String, Function<Section, Measure>> KINDS = new LinkedHashMap<>();

  static {
    KINDS.put("not_null", CheckReader::notNull);
    KINDS.put("unique", CheckReader::unique);
    KINDS.put(
        "expression",
        rule -> failing("not (" + rule.text() + "\n)", "rows that break " + rule.text().strip()));
    KINDS.put("total", CheckReader::total);
    KINDS.put(
        "sql",
        query ->
            new Measure(
                "(select count(*) from (" + query.text() + "\n))", "rows that its query returns"));
  }

  private CheckReader() {}

  static Check read(String name, Section section) {
    section.allow(
        Stream.concat(KINDS.keySet().stream(), Stream.of("severity", "tolerance"))
            .toArray(String[]::new));
    List<String> kinds = section.entries().keySet().stream().filter(KINDS::containsKey).toList();
    if (kinds.size() != 1) {
      throw section.error(
          "a check needs exactly one of: " + String.join(", ", KINDS.keySet()) + ".");
    }
    if (name.equals(Check.BAD_ROWS) || Check.FIRM.contains(name)) {
      throw section.error("'" + name + "' is the name of a built-in check. Choose another.");
    }
    Section declaration = section.require(kinds.get(0));
    Measure measure = requireNonNull(KINDS.get(kinds.get(0))).apply(declaration);
    Section tolerance = section.get("tolerance");
    boolean share = tolerance.textOr("").endsWith("%");
    return new Check(
        Section.of(section.place(), name).as(Values::name),
        section.get("severity").as("block", text -> Values.choice(Check.Severity.class, text)),
        new Template(declaration.place(), measure.sql()),
        measure.meaning(),
        share ? tolerance.as(Values::share) : tolerance.as("0", CheckReader::amount),
        share);
  }

  private static double amount(String text) {
    if (!text.matches("\\d+(\\.\\d+)?")) {
      throw SluiceException.invalid(
          "'" + text + "' is not a tolerance. Write a number, or a share such as 5%.");
    }
    return Double.parseDouble(text);
  }

  private static Measure failing(String condition, String meaning) {
    return new Measure("count(case when " + condition + " then 1 end)", meaning);
  }

  private static List<String> columns(Section section) {
    if (section.items().isEmpty()) {
      throw section.error("name at least one column.");
    }
    return ModelReader.names(section);
  }

  private static Measure notNull(Section section) {
    List<String> columns = columns(section);
    return failing(
        columns.stream().map(column -> column + " is null").collect(joining(" or ")),
        "rows with no " + String.join(" or no ", columns));
  }

  private static Measure unique(Section section) {
    Check check = Check.unique("unique", section.place(), columns(section));
    return new Measure(check.measure().text(), check.meaning());
  }

  private static Measure total(Section section) {
    String column = section.allow("of", "equals").require("of").text();
    return new Measure(
        "abs(coalesce(sum(%s), 0) - coalesce((%s\n), 0))"
            .formatted(column, section.require("equals").text()),
        "as the difference between the sum of " + column + " and what it should equal");
  }
}
