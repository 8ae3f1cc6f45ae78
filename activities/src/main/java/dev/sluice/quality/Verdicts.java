package dev.sluice.quality;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.RecordRules;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.pipeline.Template;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The SQL that says of each staged record whether it is published, and if not, why.
 *
 * @param untouched time of the table whose rows from other runs stay, and so keep their keys
 */
record Verdicts(
    Candidate candidate, Dialect dialect, List<Window> windows, List<Window> untouched) {
  static final String PUBLISHED = "published";
  static final String QUARANTINED = "quarantined";
  static final String DUPLICATE = "duplicate";
  static final String FILTERED = "filtered";

  /** Gives the lineage, {@code verdict} and {@code reason} of every row in the windows. */
  Query all() {
    RecordRules rules = requireNonNull(candidate.model().records());
    List<Input> inputs = new ArrayList<>(List.of(candidate.rows()));
    Function<Template, String> broken =
        template -> {
          Query condition =
              new SqlRenderer(candidate.pipeline(), dialect)
                  .expression(template, candidate.spans(), candidate.rows());
          inputs.addAll(condition.inputs());
          return "when not (" + condition.sql() + "\n)";
        };
    Template keepIf = rules.keepIf();
    String filtered =
        keepIf == null ? "false" : "case " + broken.apply(keepIf) + " then true else false end";
    String reason =
        rules.rules().isEmpty()
            ? "cast(null as string)"
            : rules.rules().stream()
                .map(
                    rule -> broken.apply(rule.condition()) + " then " + dialect.text(rule.reason()))
                .collect(joining("\n", "case ", " end"));
    if (!untouched.isEmpty()) {
      inputs.add(published());
    }
    String columns =
        dialect.quote(
            Stream.concat(
                    Lineage.NAMES.stream(),
                    Stream.concat(
                        Stream.ofNullable(candidate.model().spec().timeColumn()),
                        rules.dedupeBy().stream()))
                .distinct()
                .toList());
    String sql =
        """
        select %s, sluice_reason as reason,
          case when sluice_filtered then '%s' when sluice_reason is not null then '%s' %s else '%s' end as verdict
        from (select %s, %s as sluice_filtered, %s as sluice_reason from %s where %s) judged\
        """
            .formatted(
                Lineage.SQL,
                FILTERED,
                QUARANTINED,
                duplicate(rules.dedupeBy()),
                PUBLISHED,
                columns,
                filtered,
                reason,
                dialect.relation(candidate.rows()),
                dialect.within(Lineage.INTERVAL, windows));
    return new Query(sql, inputs);
  }

  /** The first record of a day with a key wins, whichever was loaded first. */
  private String duplicate(List<String> key) {
    if (key.isEmpty()) {
      return "";
    }
    String keyIsKept =
        "when exists (select 1 from %s held where %s and %s) then '%s'\n"
            .formatted(
                dialect.relation(published()),
                dialect.within(requireNonNull(candidate.model().spec().timeColumn()), untouched)
                    + (candidate.model().isByEventTime()
                        ? " and not "
                            + dialect.within(Lineage.INTERVAL, List.of(candidate.window()))
                        : ""),
                key.stream()
                    .map(column -> "held.%1$s = judged.%1$s".formatted(dialect.quote(column)))
                    .collect(joining(" and ")),
                DUPLICATE);
    return (untouched.isEmpty() ? "" : keyIsKept)
        + """
            when %s and row_number() over (
          partition by %s, %s, sluice_filtered or sluice_reason is not null
          order by interval_start, source_name, raw_file, raw_line) > 1 then '%s'\
        """
            .formatted(
                key.stream()
                    .map(column -> dialect.quote(column) + " is not null")
                    .collect(joining(" and ")),
                dialect.dayOf(dialect.quote(requireNonNull(candidate.model().spec().timeColumn()))),
                dialect.quote(key),
                DUPLICATE);
  }

  private Input published() {
    return new Input.Published(candidate.model().name(), untouched);
  }

  Query counts() {
    Query all = all();
    return all.withSql(
        "select source_name, interval_start, verdict, count(*) as n from ("
            + all.sql()
            + ") group by 1, 2, 3");
  }

  Query rejected() {
    Query all = all();
    return all.withSql("select * from (" + all.sql() + ") where verdict != '" + PUBLISHED + "'");
  }

  /** Gives the staged rows that are not among {@code rejected}. */
  Query kept(Input.Staged rejected) {
    String sql =
        "select * from %s staged where %s and not exists (select 1 from %s rejected where %s)"
            .formatted(
                dialect.relation(candidate.rows()),
                dialect.within(Lineage.INTERVAL, windows),
                dialect.relation(rejected),
                sameRecord("staged", "rejected"));
    return Query.of(sql, candidate.rows(), rejected);
  }

  static String sameRecord(String left, String right) {
    return Lineage.NAMES.stream()
        .map(name -> left + "." + name + " = " + right + "." + name)
        .collect(joining(" and "));
  }
}
