package dev.sluice.format;

import static java.util.Objects.requireNonNull;

import dev.sluice.warehouse.Column;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Finds the rows that add up those above them. A shop can be called Total, so the label alone is
 * not enough.
 */
public final class Totals implements TableRows.Visitor {
  /** What becomes of such a row. */
  public enum Treatment {
    SKIP,
    KEEP
  }

  private static final Pattern LABEL =
      Pattern.compile(
          "(?iu)((grand |sub[-"
              + " ]?)?total(s|e|es)?|totaal|sum(me|a|ma)?|gesamt(summe)?|итого|всего|合计|合計|总计)("
              + " .{1,30})?[:*]?|.{1,30} total:?");
  private static final int LONGEST_LABEL = 60;

  /** A report that has more is taken to have no others. It bounds the memory. */
  private static final int MOST = 200_000;

  private final List<Column> columns;
  private final ValueParser spelling;
  private final boolean areExpected;
  private final Set<Long> lines = new HashSet<>();
  private final Set<Long> onlyLabelled = new HashSet<>();
  private final double[] values;
  private final double[] ofTable;
  private final double[] ofGroup;
  private long rowsOfTable;
  private long rowsOfGroup;

  /** The line of the latest row, if that holds totals provided that no row follows it. */
  private long ifLast;

  private boolean lastOnlyLabelled;

  /** Where totals {@code areExpected}, a group of one row can have a subtotal. */
  Totals(List<Column> columns, ValueParser spelling, boolean areExpected) {
    this.columns = columns;
    this.spelling = spelling;
    this.areExpected = areExpected;
    this.values = new double[columns.size()];
    this.ofTable = new double[columns.size()];
    this.ofGroup = new double[columns.size()];
  }

  static boolean mayBe(List<String> fields) {
    return fields.get(0).isEmpty() || hasLabel(fields);
  }

  static boolean mayBe(PlainLine fields) {
    return fields.isEmpty(0) || isLabel(fields, 0) || isLabel(fields, 1);
  }

  static boolean hasLabel(List<String> fields) {
    return fields.stream().limit(2).anyMatch(Totals::isLabel)
        || fields.stream().filter(field -> !field.isEmpty()).limit(1).anyMatch(Totals::isLabel);
  }

  private static boolean isLabel(String field) {
    return field.length() <= LONGEST_LABEL && LABEL.matcher(field).matches();
  }

  /** It looks at the field's ends first, which rules out nearly all. */
  private static boolean isLabel(PlainLine fields, int field) {
    if (fields.isEmpty(field) || fields.end(field) - fields.start(field) < 3) {
      return false;
    }
    byte[] bytes = fields.bytes();
    int first = bytes[fields.start(field)] | ' ';
    int second = bytes[fields.start(field) + 1] | ' ';
    int last = bytes[fields.end(field) - 1] | ' ';
    return (first < 0
            || (first == 't' && second == 'o')
            || (first == 's' && second == 'u')
            || (first == 'g' && (second == 'r' || second == 'e'))
            || last == 'l'
            || last == ':')
        && isLabel(fields.text(field));
  }

  Set<Long> lines() {
    return lines;
  }

  /** Tells whether a table's last row has the label of totals, but not their sums. */
  boolean isOnlyLabelled(long line) {
    return onlyLabelled.contains(line);
  }

  @Override
  public boolean plain(long line, PlainLine fields, int[] places) {
    if (mayBe(fields)) {
      return false;
    }
    read(i -> fields.text(places[i]));
    ifLast = 0;
    addUp();
    return true;
  }

  @Override
  public void row(QuotedRecords.Entry record, List<String> picked) {
    List<String> fields = requireNonNull(record.fields());
    read(picked::get);
    boolean labelled = hasLabel(fields);
    if (labelled
        && lines.size() < MOST
        && ((rowsOfTable > 1 && addsUp(ofTable, picked))
            || (rowsOfGroup > (areExpected ? 0 : 1) && addsUp(ofGroup, picked)))) {
      lines.add(record.line());
      Arrays.fill(ofGroup, 0);
      rowsOfGroup = 0;
      ifLast = 0;
      return;
    }
    boolean onlySums =
        fields.get(0).isEmpty()
            && rowsOfTable > 1
            && matches(ofTable) == fields.stream().filter(field -> !field.isEmpty()).count();
    ifLast = onlySums || labelled ? record.line() : 0;
    lastOnlyLabelled = labelled && !cannotBeARecord(picked);
    addUp();
  }

  @Override
  public void endTable() {
    if (ifLast > 0) {
      (lastOnlyLabelled ? onlyLabelled : lines).add(ifLast);
    }
    Arrays.fill(ofTable, 0);
    Arrays.fill(ofGroup, 0);
    rowsOfTable = 0;
    rowsOfGroup = 0;
    ifLast = 0;
  }

  private void read(IntFunction<String> field) {
    for (int i = 0; i < values.length; i++) {
      values[i] = columns.get(i).type().isNumber() ? spelling.roughly(field.apply(i)) : 0;
    }
  }

  private void addUp() {
    for (int i = 0; i < values.length; i++) {
      ofTable[i] += values[i];
      ofGroup[i] += values[i];
    }
    rowsOfTable++;
    rowsOfGroup++;
  }

  /** Its label stands where records have a number or a date. */
  private boolean cannotBeARecord(List<String> picked) {
    return IntStream.range(0, values.length)
        .anyMatch(i -> columns.get(i).type() != Column.Type.STRING && isLabel(picked.get(i)));
  }

  /** Some columns may have a mean or a share, but one sum among several numbers can be chance. */
  private boolean addsUp(double[] sums, List<String> picked) {
    long matching = matches(sums);
    return matching > 0
        && (2 * matching > Arrays.stream(values).filter(value -> value != 0).count()
            || cannotBeARecord(picked)
            || picked.contains("")
            || matching > 1);
  }

  /**
   * Counts the columns in which the row has the sum, but for the rounding of each row, up to a
   * thousandth in all.
   */
  private long matches(double[] sums) {
    return IntStream.range(0, values.length)
        .filter(
            i ->
                values[i] != 0
                    && Math.abs(values[i] - sums[i])
                        <= Math.min(0.5 * rowsOfTable, 1e-3 * Math.abs(sums[i]))
                            + 1e-9 * Math.abs(sums[i]))
        .count();
  }
}
