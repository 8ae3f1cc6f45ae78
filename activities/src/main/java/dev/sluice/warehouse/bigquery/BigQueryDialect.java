package dev.sluice.warehouse.bigquery;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.TableSpec;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** GoogleSQL. A layer is the dataset {@code prefix + layer}. */
public record BigQueryDialect(String project, String prefix) implements Dialect {
  /**
   * The layer of staged tables, which no pipeline can have: its name does not start with a letter.
   */
  static final String STAGES = "_stages";

  @Override
  public String name() {
    return "bigquery";
  }

  /** A dataset whose name starts with an underscore would be hidden from listings. */
  String dataset(String layer) {
    return layer.equals(STAGES) ? prefix + "sluice_stages" : prefix + layer;
  }

  @Override
  public String relation(Input input) {
    if (input instanceof Input.Published table) {
      return quote(project + "." + dataset(table.name().layer()) + "." + table.name().table());
    }
    String name =
        input instanceof Input.Staged staged
            ? staged.id()
            : "records_" + ((Input.Records) input).id();
    return quote(project + "." + dataset(STAGES) + "." + name);
  }

  @Override
  public String quote(String identifier) {
    return "`" + escape(identifier).replace("`", "\\`") + "`";
  }

  @Override
  public String text(String value) {
    return "'" + escape(value).replace("'", "\\'") + "'";
  }

  @Override
  public String timestamp(Instant time) {
    return "timestamp " + text(time.toString().replace('T', ' ').replace("Z", "+00"));
  }

  @Override
  public String hourOf(String expression) {
    return "timestamp_trunc(cast(" + expression + " as timestamp), hour)";
  }

  @Override
  public Optional<String> publication(TableSpec table, Input.Staged staged, Change change) {
    return Optional.of(publish(table, staged, List.of(), change));
  }

  /** Returns the one statement that publishes a stage. With no columns, it shows only the form. */
  String publish(TableSpec table, Input.Staged staged, List<Column> columns, Change change) {
    String target = relation(Input.Published.whole(table.name()));
    List<String> names = columns.stream().map(Column::name).toList();
    String values = names.stream().map(name -> "fresh." + quote(name)).collect(joining(", "));
    String insert =
        "when not matched then insert "
            + (names.isEmpty() ? "row" : "(" + quote(names) + ") values (" + values + ")");
    if (change instanceof Change.Replace replace) {
      // A constant filter on the delete prunes partitions, so writers of other days do not clash.
      return "merge %s held using %s fresh on false\nwhen not matched by source and %s then delete\n%s"
          .formatted(target, relation(staged), replace.condition(this, table.timeColumn()), insert);
    }
    Change.Merge merge = (Change.Merge) change;
    String sameKey =
        merge.key().stream()
            .map(name -> "held.%1$s = fresh.%1$s".formatted(quote(name)))
            .collect(joining(" and "));
    String all = names.isEmpty() ? "*" : quote(names);
    String winners =
        merge.newestBy() == null
            ? relation(staged)
            : """
            (select * from (
              select %1$s from %2$s
              union all
              select %1$s from %3$s held where exists (select 1 from %2$s fresh where %4$s))
            where true qualify row_number() over (partition by %5$s order by %6$s) = 1)\
            """
                .formatted(
                    all,
                    relation(staged),
                    target,
                    sameKey,
                    quote(merge.key()),
                    merge.order(this, columns));
    String update =
        (names.isEmpty() ? merge.key() : names)
            .stream().map(name -> quote(name) + " = fresh." + quote(name)).collect(joining(", "));
    return "merge %s held using %s fresh on %s\nwhen matched then update set %s\n%s"
        .formatted(target, winners, sameKey, update, insert);
  }

  private static String escape(String text) {
    return text.replace("\\", "\\\\")
        .replace("\n", "\\n")
        .replace("\r", "\\r")
        .replace("\0", "\\x00");
  }
}
