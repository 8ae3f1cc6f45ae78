package dev.sluice.quality;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.RecordRules;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.pipeline.Template;
import dev.sluice.pipeline.Variant;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The SQL that says of each staged record whether it is published, and if not, why.
 *
 * @param held the published rows that stay, and so keep their keys, if any could share one with a
 *     staged row
 */
public record Verdicts(Candidate candidate, Dialect dialect, Optional<Query> held) {
  static final String PUBLISHED = "published";
  static final String QUARANTINED = "quarantined";
  static final String DUPLICATE = "duplicate";
  static final String FILTERED = "filtered";

  /** Gives the lineage, time and key of the rows that are neither filtered nor quarantined. */
  public Query valid() {
    return Query.format(
        "select * from (%s) where not sluice_filtered and sluice_reason is null", judged());
  }

  private Query judged() {
    RecordRules rules = requireNonNull(candidate.model().records());
    List<String> columns =
        Stream.of(
                Lineage.NAMES.stream(),
                Stream.ofNullable(candidate.model().spec().timeColumn()),
                rules.dedupeBy().stream())
            .flatMap(names -> names)
            .distinct()
            .toList();
    Template keepIf = rules.keepIf();
    Query filtered =
        keepIf == null
            ? Query.of("false")
            : Query.format("case when %s then true else false end", breaks(keepIf));
    Query reason =
        rules.rules().stream()
            .map(
                rule ->
                    Query.format(
                        "when %s then %s", breaks(rule.condition()), dialect.text(rule.reason())))
            .reduce((first, next) -> Query.format("%s\n%s", first, next))
            .map(cases -> Query.format("case %s end", cases))
            .orElse(Query.of("cast(null as string)"));
    return Query.format(
        "select %s, %s as sluice_filtered, %s as sluice_reason from %s",
        dialect.quote(columns), filtered, reason, dialect.from(candidate.rows()));
  }

  /** Each record is judged with the variables of its own interval. */
  private Query breaks(Template condition) {
    List<Variant> variants = candidate.variants();
    return variants.stream()
        .map(
            variant ->
                Query.format(
                    "not (%s\n)%s",
                    new SqlRenderer(variant.pipeline(), dialect)
                        .expression(condition, variant.windows(), candidate.rows()),
                    variants.size() == 1
                        ? ""
                        : " and " + dialect.within(Lineage.INTERVAL, variant.windows())))
        .reduce((first, next) -> Query.format("%s or %s", first, next))
        .orElseThrow();
  }

  /** Gives the lineage, {@code verdict} and {@code reason} of every row. */
  private Query all() {
    return Query.format(
        """
        select %s, sluice_reason as reason, case
          when sluice_filtered then '%s'
          when sluice_reason is not null then '%s'
          %s else '%s' end as verdict
        from (%s) judged\
        """,
        Lineage.SQL, FILTERED, QUARANTINED, duplicate(), PUBLISHED, judged());
  }

  /** The first record of the feed with a key wins, whichever was loaded first. */
  private Query duplicate() {
    Model model = candidate.model();
    if (!model.dedupes()) {
      return Query.of("");
    }
    List<String> key = requireNonNull(model.records()).dedupeBy();

    return Query.format(
        """
        %s when %s and row_number() over (
          partition by %s, sluice_filtered or sluice_reason is not null
          order by interval_start, source_name, raw_file, raw_line) > 1 then '%s'\
        """,
        held.map(
                rows ->
                    Query.format(
                        "when exists (select 1 from (%s) held where %s) then '%s'\n",
                        rows,
                        model.dedupeScope().sameKey(dialect, "held", "judged", key, model),
                        DUPLICATE))
            .orElse(Query.of("")),
        key.stream()
            .map(column -> dialect.quote(column) + " is not null")
            .collect(joining(" and ")),
        String.join(", ", model.dedupeScope().terms(dialect, "judged", key, model)),
        DUPLICATE);
  }

  public Query counts() {
    return Query.format(
        "select source_name, interval_start, verdict, count(*) as n from (%s) group by 1, 2, 3",
        all());
  }

  public Query rejected() {
    return Query.format("select * from (%s) where verdict != '%s'", all(), PUBLISHED);
  }

  /** Gives the staged rows that are not among {@code rejected}. */
  public Query kept(Input.Staged rejected) {
    return Query.format(
        "select * from %s staged where not exists (select 1 from %s rejected where %s)",
        dialect.from(candidate.rows()),
        dialect.from(rejected),
        dialect.equal("staged", "rejected", Lineage.NAMES));
  }
}
