package dev.sluice.quality;

import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Shape;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Compares the records that a model gave with those that it was given, one by one. A join that
 * drops one and doubles another keeps the count.
 */
public record LineageCheck(Warehouse warehouse) {
  private static final Pattern REDEFINES_LINEAGE =
      Pattern.compile("(?i)\\bas\\s+[\"`]?raw_(file|line)\\b");

  /** How many records are missing or too many, and one of them in words. */
  public record Mismatch(long records, String example) {
    public Mismatch plus(Mismatch other) {
      return new Mismatch(records + other.records, example);
    }
  }

  /** Where no record can be doubled, an equal count proves that none is missing. */
  public static boolean isNeeded(Model model) {
    return model.dataflow().shape().kind() != Shape.Kind.PROJECTION
        || REDEFINES_LINEAGE.matcher(model.sql().text()).find();
  }

  /** Each of {@code given} is a relation with the lineage columns. */
  public Optional<Mismatch> compare(List<Query> given, Input.Staged gave) {
    Query records =
        Query.unionAll(
            Stream.concat(
                    given.stream()
                        .map(
                            relation ->
                                Query.format("select %s, -1 as n from %s", Lineage.SQL, relation)),
                    Stream.of(
                        Query.format(
                            "select %s, 1 as n from %s",
                            Lineage.SQL, warehouse.dialect().from(gave))))
                .toList());
    return warehouse
        .read(
            Query.format(
                """
                select sum(abs(surplus)) over () as records, raw_file, raw_line, surplus
                from (select %1$s, sum(n) as surplus from (%2$s) group by %1$s)
                where surplus != 0 order by raw_file, raw_line limit 1\
                """,
                Lineage.SQL, records))
        .stream()
        .map(
            row ->
                new Mismatch(
                    row.count(0),
                    "line %s of %s is %s"
                        .formatted(
                            row.text(2),
                            row.text(1),
                            row.count(3) < 0 ? "missing" : "there too often")))
        .findAny();
  }
}
