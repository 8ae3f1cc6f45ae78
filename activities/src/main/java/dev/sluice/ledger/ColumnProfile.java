package dev.sluice.ledger;

/** How often a column was null in the rows that a run staged. */
public record ColumnProfile(String table, String column, long rows, long nulls) {
  public double nullRate() {
    return rows == 0 ? 0 : (double) nulls / rows;
  }
}
