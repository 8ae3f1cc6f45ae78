package dev.sluice.warehouse.bigquery;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.TableSpec;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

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
  public String localDate(String timestamp, ZoneId zone) {
    return "date(%s, %s)".formatted(timestamp, text(zone.getId()));
  }

  @Override
  public String localMidnight(String date, ZoneId zone) {
    return "timestamp(%s, %s)".formatted(date, text(zone.getId()));
  }

  @Override
  public String plusSeconds(String timestamp, long seconds) {
    return "timestamp_add(" + timestamp + ", interval " + seconds + " second)";
  }

  @Override
  public String nullOf(Column column) {
    return "cast(null as " + BigQueryTypes.sqlType(column) + ")";
  }

  @Override
  public String hash(List<String> expressions) {
    return IntStream.range(0, expressions.size())
        .mapToObj(i -> expressions.get(i) + " as c" + i)
        .collect(joining(", ", "cast(farm_fingerprint(to_json_string(struct(", "))) as numeric)"));
  }

  /** Returns the statements that put a stage in the place of whatever has the table's name. */
  String recreate(
      TableSpec table, Input.Staged staged, List<Column> columns, Optional<String> dropFirst) {
    String target = relation(Input.Published.whole(table.name()));
    String time = table.timeColumn();
    String partitions =
        time == null
            ? ""
            : " partition by "
                + (columns.contains(new Column(time, Column.Type.DATE))
                    ? quote(time)
                    : "date(" + quote(time) + ")");
    String clusters =
        table.clusterBy().isEmpty()
            ? ""
            : " cluster by "
                + quote(table.clusterBy().stream().limit(Datasets.MOST_CLUSTER_COLUMNS).toList());
    return dropFirst.map(kind -> "drop " + kind + " if exists " + target + ";\n").orElse("")
        + "create or replace table "
        + target
        + partitions
        + clusters
        + " as select * from "
        + relation(staged);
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
        "then insert "
            + (names.isEmpty() ? "row" : "(" + quote(names) + ") values (" + values + ")");
    if (change instanceof Change.ByKey byKey) {
      // A row to be added matches nothing. Of the rows to be removed, one for each key is enough,
      // and more would be an error.
      String time = table.timeColumn();
      return """
      merge %1$s held using (
        select * from %2$s where true qualify not %3$s or row_number() over (partition by %4$s, %3$s) = 1) fresh
      on %5$s and fresh.%3$s and %6$s
      when matched then delete
      when not matched and not fresh.%3$s %7$s\
      """
          .formatted(
              target,
              relation(staged),
              Change.ByKey.GONE,
              quote(byKey.key()),
              equal("held", "fresh", byKey.key()),
              time == null
                  ? "true"
                  : within(time, byKey.windows()).replace(quote(time), "held." + quote(time)),
              insert);
    }
    // A constant filter on the delete prunes partitions, so writers of other days do not clash.
    return "merge %s held using %s fresh on false\nwhen not matched by source and %s then delete\nwhen not matched %s"
        .formatted(
            target,
            relation(staged),
            change instanceof Change.Replace replace
                ? replace.condition(this, table.timeColumn())
                : "true",
            insert);
  }

  private static String escape(String text) {
    return text.replace("\\", "\\\\")
        .replace("\n", "\\n")
        .replace("\r", "\\r")
        .replace("\0", "\\x00");
  }
}
