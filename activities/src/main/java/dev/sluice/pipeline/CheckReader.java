package dev.sluice.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Durations;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the declarations of checks. Most kinds become one SQL aggregate, so all share a scan. */
final class CheckReader {
  /** {@code limit} is the kind's own share, where it has one in place of a tolerance. */
  private record Measure(String sql, String meaning, Check.Basis basis, @Nullable Double limit) {
    Measure(String sql, String meaning) {
      this(sql, meaning, Check.Basis.ROWS, null);
    }
  }

  private final Map<String, Function<Section, Measure>> kinds = new LinkedHashMap<>();
  private final Variables variables;

  CheckReader(Variables variables) {
    this.variables = variables;
    kinds.put("not_null", CheckReader::notNull);
    kinds.put("unique", CheckReader::unique);
    kinds.put("accepted_values", CheckReader::acceptedValues);
    kinds.put("range", CheckReader::range);
    kinds.put("pattern", CheckReader::pattern);
    kinds.put(
        "expression",
        rule -> failing("not (" + rule.text() + "\n)", "rows that break " + rule.text().strip()));
    kinds.put("relationship", CheckReader::relationship);
    kinds.put("freshness", this::freshness);
    kinds.put("total", CheckReader::total);
    kinds.put(
        "sql",
        query ->
            new Measure(
                "(select count(*) from (" + query.text() + "\n))", "rows that its query returns"));
    kinds.put(
        "row_count",
        within ->
            new Measure("0", "", Check.Basis.ROW_COUNT, variables.fill(within).as(Values::share)));
    kinds.put(
        "drift",
        points ->
            new Measure("0", "", Check.Basis.DRIFT, variables.fill(points).as(Values::share)));
  }

  Check read(String name, Section section) {
    section.allow(
        Stream.concat(kinds.keySet().stream(), Stream.of("severity", "tolerance", "scope"))
            .toArray(String[]::new));
    List<String> given = section.entries().keySet().stream().filter(kinds::containsKey).toList();
    if (given.size() != 1) {
      throw section.error(
          "a check needs exactly one of: " + String.join(", ", kinds.keySet()) + ".");
    }
    if (name.equals(Check.BAD_ROWS)
        || name.equals(Check.DRIFT.name())
        || Check.FIRM.contains(name)) {
      throw section.error("'" + name + "' is the name of a built-in check. Choose another.");
    }
    Section declaration = section.require(given.get(0));
    Measure measure = requireNonNull(kinds.get(given.get(0))).apply(declaration);
    Section tolerance = variables.fill(section.get("tolerance"));
    boolean isUnique = given.get(0).equals("unique");
    if (!isUnique && section.find("scope").isPresent()) {
      throw section.require("scope").error("only a unique check takes a scope.");
    }
    Double own = measure.limit();
    if (own != null && tolerance.isText()) {
      throw tolerance.error(
          "a " + given.get(0) + " check has its own limit, and takes no tolerance.");
    }
    boolean share = own != null || tolerance.textOr("").endsWith("%");
    return new Check(
        Section.of(section.place(), name).as(Values::name),
        variables
            .fill(section.get("severity"))
            .as("block", text -> Values.choice(Check.Severity.class, text)),
        new Template(declaration.place(), measure.sql()),
        measure.meaning(),
        own != null
            ? own
            : share ? tolerance.as(Values::share) : tolerance.as("0", CheckReader::amount),
        share,
        measure.basis(),
        isUnique
            ? new Check.Unique(
                columns(declaration),
                section.get("scope").as("table", text -> Values.choice(KeyScope.class, text)))
            : null);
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

  private static String column(Section section, String key) {
    return section.require(key).as(Values::name);
  }

  /** Returns a Jinja expression that gives the text as a literal, whatever is in it. */
  private static String constant(String text) {
    return "literal_of_hex('" + HexFormat.of().formatHex(text.getBytes(UTF_8)) + "')";
  }

  private static Measure notNull(Section section) {
    List<String> columns = columns(section);
    return failing(
        columns.stream().map(column -> column + " is null").collect(joining(" or ")),
        "rows with no " + String.join(" or no ", columns));
  }

  /**
   * This SQL only names the columns, for {@code sluice check}. A gate measures {@link
   * Check#unique}.
   */
  private static Measure unique(Section section) {
    String key = String.join(", ", columns(section));
    return new Measure(
        "(select sum(n - 1) from (select count(*) as n from {{ this }} group by " + key + "))",
        "rows that repeat their " + key);
  }

  private static Measure acceptedValues(Section section) {
    String column = column(section.allow("of", "in"), "of");
    List<String> values = section.require("in").texts();
    if (values.isEmpty()) {
      throw section.error("list at least one value.");
    }
    return failing(
        values.stream()
            .map(value -> "{{ " + constant(value) + " }}")
            .collect(joining(", ", "cast(" + column + " as string) not in (", ")")),
        "rows whose " + column + " is none of " + Words.some(values, 8, ", "));
  }

  private static Measure range(Section section) {
    List<String> columns = columns(section.allow("of", "min", "max").require("of"));
    List<String> bounds =
        Stream.concat(
                section.find("min").map(min -> " < " + min.text()).stream(),
                section.find("max").map(max -> " > " + max.text()).stream())
            .toList();
    if (bounds.isEmpty()) {
      throw section.error("give a min, a max or both.");
    }
    String outside =
        columns.stream()
            .flatMap(column -> bounds.stream().map(bound -> column + bound))
            .collect(joining(" or "));
    return failing(outside, "rows with " + outside);
  }

  private static Measure pattern(Section section) {
    String column = column(section.allow("of", "matches"), "of");
    String pattern = section.require("matches").text();
    return failing(
        "not {{ regexp_contains('" + column + "', " + constant(pattern) + ") }}",
        "rows whose " + column + " does not match " + pattern);
  }

  private static Measure relationship(Section section) {
    String column = column(section.allow("of", "to", "column"), "of");
    String parent =
        section
            .require("to")
            .as(name -> name.contains(".") ? TableName.parse(name).toString() : Values.name(name));
    String key = section.get("column").as(column, Values::name);
    return new Measure(
        "(select count(*) from {{ this }} child where child.%1$s is not null and not exists (select 1 from {{ ref('%2$s', all=true) }} parent where parent.%3$s = child.%1$s))"
            .formatted(column, parent, key),
        "rows whose " + column + " is not in " + parent);
  }

  /** "The 95th percentile is within the limit" is the same as "at most 5% are over it". */
  private Measure freshness(Section section) {
    String event = column(section.allow("of", "at", "percentile", "max"), "of");
    String arrival = column(section, "at");
    Duration most = variables.fill(section.require("max")).as(Durations::parse);
    double percentile = section.get("percentile").as("95", text -> Values.share(text + "%"));
    String lag = "{{ milliseconds_between('%s', '%s') }}".formatted(event, arrival);
    return new Measure(
        "count(case when %1$s > %2$d then 1 end) * count(*) / nullif(count(%1$s), 0)"
            .formatted(lag, most.toMillis()),
        "rows whose " + arrival + " is over " + Durations.format(most) + " after their " + event,
        Check.Basis.ROWS,
        BigDecimal.ONE.subtract(BigDecimal.valueOf(percentile)).doubleValue());
  }

  private static Measure total(Section section) {
    String column = section.allow("of", "equals").require("of").text();
    return new Measure(
        "abs(coalesce(sum(%s), 0) - coalesce((%s\n), 0))"
            .formatted(column, section.require("equals").text()),
        "as the difference between the sum of " + column + " and what it should equal");
  }
}
