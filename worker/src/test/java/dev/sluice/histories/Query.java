package dev.sluice.histories;

import java.time.Duration;

/**
 * What a model selects. {@link PipelineFiles} writes it as SQL, and {@link Selection} works it out
 * in Java.
 *
 * @param rated whether amounts are multiplied by the pipeline's variable
 * @param bonus a number that is added to each amount, and that an edit changes
 */
record Query(Input input, Shape shape, boolean rated, int bonus, Note note) {
  static final Query OF_SOURCE = new Query(Input.of(-1), Shape.PLAIN, false, 0, Note.NONE);

  /**
   * What a query reads. Models are given by their place in the pipeline, which a rename keeps.
   *
   * @param other the model that {@code join} brings in
   * @param bySale whether rows are dated by {@code sold_at}, not by their parent's time column
   */
  record Input(int parent, Join join, int other, Duration lookback, boolean bySale) {
    static Input of(int parent) {
      return new Input(parent, Join.NONE, -1, Duration.ZERO, false);
    }
  }

  enum Join {
    NONE,
    /** Adds the rows of a second parent. */
    UNION,
    /** Adds the shop's fee to each amount. */
    LOOKUP,
    /** Adds a total of {@code ref(other, all=true)} to each amount. */
    ALL
  }

  /** A shape that groups also groups by the model's own time column, if that is an added one. */
  enum Shape {
    /** Row by row from one parent, with no subquery. */
    PLAIN,
    ROWS,
    /** A running total for each shop. */
    RUNNING,
    /** One row at {@code data_interval_start}, even of no rows. */
    SUMMARY,
    BY_SHOP,
    BY_SHOP_HAVING,
    BY_ID,
    BY_ID_AND_TIME
  }

  /** A constant column that edits add, retype and drop. */
  enum Note {
    NONE("", ""),
    NUMBER("7", "7"),
    TEXT("'seven'", "seven");

    final String sql;
    final String value;

    Note(String sql, String value) {
      this.sql = sql;
      this.value = value;
    }
  }

  Query withHigherBonus() {
    return new Query(input, shape, rated, bonus + 1, note);
  }

  Query with(Note newNote) {
    return new Query(input, shape, rated, bonus, newNote);
  }
}
