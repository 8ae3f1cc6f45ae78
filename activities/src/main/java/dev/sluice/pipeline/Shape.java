package dev.sluice.pipeline;

import java.util.Set;

/**
 * What a select does with the rows that it reads by window. It decides how little a build must
 * compute. Whatever is not plainly one of the simpler kinds is {@code OPAQUE}, which costs more and
 * is always right.
 *
 * @param groupKeys for {@code GROUPED}, the columns whose value is the same for all rows of a group
 * @param dayColumns the columns that are plainly computed as a day
 * @param relations for {@code PROJECTION}, those whose rows it gives
 */
public record Shape(
    Kind kind, Set<String> groupKeys, Set<String> dayColumns, Set<String> relations) {
  static final Shape CONSTANT = new Shape(Kind.CONSTANT, Set.of(), Set.of());

  Shape(Kind kind, Set<String> groupKeys, Set<String> dayColumns) {
    this(kind, groupKeys, dayColumns, Set.of());
  }

  static Shape relation(Object name) {
    return new Shape(Kind.PROJECTION, Set.of(), Set.of(), Set.of(name.toString()));
  }

  /** From the simplest to the most general. */
  public enum Kind {
    /** It reads nothing by window. */
    CONSTANT,
    /** It gives at most one row for each row, from that row alone. */
    PROJECTION,
    /** It gives any number of rows for each row, from that row alone. */
    ROW_BY_ROW,
    /** It groups such rows once, and drops no group. */
    GROUPED,
    OPAQUE
  }

  /** Tells whether the result over two sets of rows is the two results together. */
  public boolean isRowByRow() {
    return kind == Kind.PROJECTION || kind == Kind.ROW_BY_ROW;
  }

  /**
   * Tells whether a row bears on the same values of {@code column} whatever other rows there are.
   */
  public boolean isLocalTo(String column) {
    return isRowByRow() || (kind == Kind.GROUPED && groupKeys.contains(column));
  }
}
