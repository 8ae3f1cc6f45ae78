package dev.sluice.pipeline;

import java.util.List;

/**
 * A test of a staged table as a whole.
 *
 * @param measure a SQL aggregate over the staged rows, {@code {{ this }}}, that says how bad they
 *     are
 * @param meaning what the value counts, such as "rows with no id"
 * @param limit the highest value that passes
 * @param share whether the value is taken as a share of the rows
 */
public record Check(
    String name,
    Severity severity,
    Template measure,
    String meaning,
    double limit,
    boolean share,
    Basis basis) {
  /** Every profiled table warns of drift, unless it declares such a check itself. */
  public static final Check DRIFT =
      new Check("drift", Severity.WARN, new Template("", "0"), "", 0.2, true, Basis.DRIFT);

  /** Where the value comes from. */
  public enum Basis {
    ROWS,
    /** The number of rows, against earlier runs. */
    ROW_COUNT,
    /** The null rates of the profiled columns, against earlier runs. */
    DRIFT
  }

  public Check(
      String name,
      Severity severity,
      Template measure,
      String meaning,
      double limit,
      boolean share) {
    this(name, severity, measure, meaning, limit, share, Basis.ROWS);
  }

  /** The built-in check on the share of a file's records that is quarantined. */
  public static final String BAD_ROWS = "bad_rows";

  /** The built-in check that read = published + quarantined + duplicates + filtered. */
  public static final String ROW_ACCOUNT = "row_account";

  /** The built-in check that a later run of the same window would replace every staged row. */
  public static final String IN_WINDOW = "in_window";

  /** The built-in check that a merge has one row at most for each key. */
  public static final String MERGE_KEY = "merge_key";

  /** Overriding one of these would lose or double rows. */
  public static final List<String> FIRM = List.of(ROW_ACCOUNT, IN_WINDOW, MERGE_KEY);

  /** What a failure does. */
  public enum Severity {
    BLOCK,
    WARN
  }

  /** Returns a blocking check that no two rows have the same values in these columns. */
  public static Check unique(String name, String place, List<String> columns) {
    String key = String.join(", ", columns);
    String measure =
        "(select sum(n - 1) from (select count(*) as n from {{ this }} group by " + key + "))";
    return new Check(
        name,
        Severity.BLOCK,
        new Template(place, measure),
        "rows that repeat their " + key,
        0,
        false);
  }
}
