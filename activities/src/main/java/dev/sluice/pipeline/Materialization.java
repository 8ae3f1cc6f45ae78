package dev.sluice.pipeline;

/** How a model's rows become what readers see. */
public enum Materialization {
  /** Stores the query, and no rows. */
  VIEW,
  /** Replaces every row. */
  TABLE,
  /** Replaces the rows of the run's window, widened to the model's grain. */
  WINDOW,
  /** Replaces the days that the result holds. */
  PARTITIONS,
  /** Keeps one row for each key: the newest. */
  MERGE;

  /** Tells whether the model reads only its window of its parents. */
  public boolean isIncremental() {
    return this != VIEW && this != TABLE;
  }
}
