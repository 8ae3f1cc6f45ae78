package dev.sluice.build;

import static java.util.stream.Collectors.joining;

import dev.sluice.pipeline.Check;
import dev.sluice.quality.Submission;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Query;
import java.util.List;

/** Select lists and hashes over lists of columns. */
final class Columns {
  private Columns() {}

  static List<String> names(List<Column> columns) {
    return columns.stream().map(Column::name).toList();
  }

  static String list(Dialect dialect, List<Column> columns) {
    return dialect.quote(names(columns));
  }

  /**
   * Returns a select list of {@code wanted}, for a table that may not have got the newest of them
   * yet.
   */
  static String orNull(Dialect dialect, List<Column> wanted, List<Column> present) {
    return wanted.stream()
        .map(
            column ->
                (present.contains(column) ? "" : dialect.nullOf(column) + " as ")
                    + dialect.quote(column.name()))
        .collect(joining(", "));
  }

  static String hash(Dialect dialect, String alias, List<Column> columns) {
    return dialect.hash(
        columns.stream().map(column -> alias + "." + dialect.quote(column.name())).toList());
  }

  /**
   * Returns a built-in check that every row has a time, without which it would belong to no
   * partition.
   */
  static Submission.Measure timeIsPresent(Dialect dialect, String timeColumn) {
    return new Submission.Measure(
        Check.IN_WINDOW,
        Query.of("count(*) - count(" + dialect.quote(timeColumn) + ")"),
        "rows with no " + timeColumn);
  }
}
