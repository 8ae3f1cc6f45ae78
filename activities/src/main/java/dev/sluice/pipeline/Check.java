package dev.sluice.pipeline;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A test of a staged table as a whole.
 *
 * @param measure a SQL aggregate over the staged rows, {@code {{ this }}}, that says how bad they
 *     are
 * @param meaning what the value counts, such as "rows with no id"
 * @param limit the highest value that passes
 * @param share whether the value is taken as a share of the rows
 * @param unique the key of a {@code unique} check, which is also held against the published rows
 */
public record Check(
    String name,
    Severity severity,
    Template measure,
    String meaning,
    double limit,
    boolean share,
    Basis basis,
    @Nullable Unique unique) {
  /** Columns whose values no two rows of one scope share. */
  public record Unique(List<String> key, KeyScope scope) {}

  /** Every profiled table warns of drift, unless it declares such a check itself. */
  public static final Check DRIFT =
      new Check("drift", Severity.WARN, new Template("", "0"), "", 0.2, true, Basis.DRIFT, null);

  /** Where the value comes from. */
  public enum Basis {
    ROWS,
    /** The number of rows, against earlier runs. */
    ROW_COUNT,
    /** The null rates of the profiled columns, against earlier runs. */
    DRIFT
  }

  /** Returns a check that blocks unless its measure, which a materialisation writes, is zero. */
  public static Check builtIn(String name, String meaning) {
    return new Check(
        name, Severity.BLOCK, new Template(name, ""), meaning, 0, false, Basis.ROWS, null);
  }

  /** The built-in check on the share of a file's records that is quarantined. */
  public static final String BAD_ROWS = "bad_rows";

  /** The built-in check that read = published + quarantined + duplicates + filtered. */
  public static final String ROW_ACCOUNT = "row_account";

  /** The built-in check that a later run of the same window would replace every staged row. */
  public static final String IN_WINDOW = "in_window";

  /** The built-in check that a merge has one row at most for each key. */
  public static final String MERGE_KEY = "merge_key";

  /** The built-in check on a file with nothing in it. */
  public static final String EMPTY_FILE = "empty_file";

  /** The built-in warning that a file has far fewer records than those before it. */
  public static final String FEW_RECORDS = "few_records";

  /** Overriding one of these would lose or double rows. */
  public static final List<String> FIRM = List.of(ROW_ACCOUNT, IN_WINDOW, MERGE_KEY);

  /** What a failure does. */
  public enum Severity {
    BLOCK,
    WARN
  }
}
