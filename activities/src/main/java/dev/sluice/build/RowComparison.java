package dev.sluice.build;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compares the rows that a table should have with those it has, a piece at a time and inside the
 * warehouse.
 */
public final class RowComparison {
  /** A sum of floats depends on the order of its terms, in the last few digits. */
  private static final int FLOAT_DIGITS = 11;

  private static final int DAYS_WITH_SAMPLES = 5;
  private static final int SAMPLES_A_SIDE = 3;
  private static final int COLUMNS_SHOWN = 8;

  /**
   * How a table differs on one day, or as a whole if it has no time column.
   *
   * @param missing rows that it should have and lacks
   * @param extra rows that it has and should not
   */
  public record Difference(
      @Nullable Instant day,
      long missing,
      long extra,
      List<Map<String, @Nullable Object>> missingRows,
      List<Map<String, @Nullable Object>> extraRows) {}

  private final Warehouse warehouse;
  private final Dialect dialect;
  private final @Nullable String timeColumn;
  private final ZoneId zone;
  private final List<Difference> differences = new ArrayList<>();
  private final Set<String> volatileColumns = new TreeSet<>();
  private long rows;

  RowComparison(Warehouse warehouse, @Nullable String timeColumn, ZoneId zone) {
    this.zone = zone;
    this.warehouse = warehouse;
    this.dialect = warehouse.dialect();
    this.timeColumn = timeColumn;
  }

  /**
   * Compares the rows that meet {@code condition}. {@code again} builds the expected ones a second
   * time.
   */
  void compare(
      Input.Staged expected,
      Supplier<Input.Staged> again,
      Input actual,
      List<Column> columns,
      String condition) {
    Query both = sides(expected, actual, columns, condition);
    Row total =
        warehouse
            .read(
                Query.format(
                    "select count(case when sluice_side > 0 then 1 end) as n,"
                        + " coalesce(sum(sluice_side * %s), 0) = 0 as same from (%s) one",
                    hash(stable(columns), false), both))
            .get(0);
    rows += total.count(0);
    if (Boolean.TRUE.equals(total.get(1))) {
      return;
    }
    if (volatileColumns.isEmpty()) {
      volatileColumns.addAll(
          Columns.names(differing(sides(expected, again.get(), columns, condition), columns)));
    }
    String day =
        timeColumn == null ? "date '1970-01-01'" : dialect.dayOf(dialect.quote(timeColumn), zone);
    Query hashed =
        Query.format(
            "select *, %s as sluice_day, %s as sluice_hash from (%s) one",
            day, hash(stable(columns), true), both);
    for (Row row :
        warehouse.read(
            Query.format(
                """
                select sluice_day, sum(greatest(surplus, 0)) as missing, sum(greatest(-surplus, 0)) as extra
                from (select sluice_day, sum(sluice_side) as surplus from (%s) group by sluice_day, sluice_hash)
                where surplus != 0 group by sluice_day order by sluice_day\
                """,
                hashed))) {
      Instant start = timeColumn == null || row.get(0) == null ? null : row.time(0, zone);
      Query ofDay =
          start == null
              ? Query.format(
                  "select * from (%s) where %s",
                  hashed, timeColumn == null ? "true" : "sluice_day is null")
              : Query.format(
                  "select * from (%s) where %s",
                  hashed, dialect.within("sluice_day", List.of(Window.dayAt(start, zone)), zone));
      List<Column> shown =
          differences.size() < DAYS_WITH_SAMPLES ? shown(ofDay, columns) : List.of();
      differences.add(
          new Difference(
              start,
              row.count(1),
              row.count(2),
              samples(ofDay, shown, 1),
              samples(ofDay, shown, -1)));
    }
  }

  long rows() {
    return rows;
  }

  List<Difference> differences() {
    return differences;
  }

  Set<String> volatileColumns() {
    return volatileColumns;
  }

  private Query sides(Input expected, Input actual, List<Column> columns, String condition) {
    return Query.format(
        "select %1$s, 1 as sluice_side from %2$s where %4$s union all select %1$s, -1 from %3$s"
            + " where %4$s",
        Columns.list(dialect, columns), dialect.from(expected), dialect.from(actual), condition);
  }

  private List<Column> stable(List<Column> columns) {
    return columns.stream().filter(column -> !volatileColumns.contains(column.name())).toList();
  }

  /** Returns the columns that do not have the same values on both sides. */
  private List<Column> differing(Query both, List<Column> columns) {
    Row differs =
        warehouse
            .read(
                Query.format(
                    "select %s from (%s) one",
                    IntStream.range(0, columns.size())
                        .mapToObj(
                            i ->
                                "sum(sluice_side * "
                                    + hash(List.of(columns.get(i)), true)
                                    + ") != 0 as differs_"
                                    + i)
                        .collect(joining(", ")),
                    both))
            .get(0);
    return IntStream.range(0, columns.size())
        .filter(i -> Boolean.TRUE.equals(differs.get(i)))
        .mapToObj(columns::get)
        .toList();
  }

  /** Of a wide table, a sample shows the first columns and those that differ. */
  private List<Column> shown(Query both, List<Column> columns) {
    return columns.size() <= COLUMNS_SHOWN
        ? columns
        : Stream.concat(columns.stream().limit(2), differing(both, stable(columns)).stream())
            .distinct()
            .limit(COLUMNS_SHOWN)
            .toList();
  }

  private List<Map<String, @Nullable Object>> samples(Query hashed, List<Column> shown, int side) {
    if (shown.isEmpty()) {
      return List.of();
    }
    return warehouse
        .read(
            Query.format(
                "select %s from (%s) where true qualify sluice_side = %s and sum(sluice_side) over"
                    + " (partition by sluice_hash) * sluice_side > 0 order by sluice_hash limit %s",
                Columns.list(dialect, shown), hashed, side, SAMPLES_A_SIDE))
        .stream()
        .map(
            row -> {
              Map<String, @Nullable Object> values = new LinkedHashMap<>();
              IntStream.range(0, shown.size())
                  .forEach(i -> values.put(shown.get(i).name(), row.get(i)));
              return values;
            })
        .toList();
  }

  private String hash(List<Column> columns, boolean rounded) {
    return dialect.hash(
        Stream.concat(
                Stream.of("0"),
                columns.stream()
                    .map(
                        column -> {
                          String value = "one." + dialect.quote(column.name());
                          return rounded && column.type() == Column.Type.FLOAT && !column.list()
                              ? dialect.significantDigits(value, FLOAT_DIGITS)
                              : value;
                        }))
            .toList());
  }
}
