package dev.sluice.pipeline;

import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The values of {@code materialized}. What each does in a run is in its class in the {@code build}
 * package.
 */
public enum Materialization {
  /** Stores the query, and no rows. */
  VIEW,
  /** The query over all rows of its parents. */
  TABLE,
  /** For each span of its grain, the query over its parents' rows of that span. */
  WINDOW,
  /** For each day, what the query gives from all parent rows that bear on that day. */
  PARTITIONS,
  /** The newest row of each key. */
  MERGE,
  /** Every version of each key. */
  HISTORY;

  /** Tells whether the model reads only its window of its parents. */
  public boolean isIncremental() {
    return this != VIEW && this != TABLE;
  }

  /** Returns the columns that a table has besides those which its SQL selects. */
  public List<Column> addedColumns() {
    return this == HISTORY ? Column.listOf("valid_from timestamp, valid_to timestamp") : List.of();
  }

  /** Returns the kind that a {@link Model#layout} names, if it names one. */
  public static Optional<Materialization> ofLayout(String layout) {
    return Stream.of(values())
        .filter(kind -> layout.startsWith(Values.label(kind) + " "))
        .findAny();
  }

  /** Tells whether the model has a {@code unique_key}. */
  boolean isKeyed() {
    return this == MERGE || this == HISTORY;
  }

  boolean needsTimeColumn() {
    return isIncremental() && !isKeyed();
  }
}
