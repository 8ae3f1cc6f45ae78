package dev.sluice.format;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the records of a delimited file into headers, those that fit their header, and those that
 * do not.
 */
final class TableRows implements DelimitedText.Opener, DelimitedText.Table {
  /** Takes the rows of a file's tables. */
  interface Visitor {
    /**
     * {@code places} has the field of each column. Returns false to get the row again through
     * {@link #row}.
     */
    default boolean plain(long line, PlainLine fields, int[] places) {
      return false;
    }

    /** {@code picked} has a field for each column. */
    void row(QuotedRecords.Entry record, List<String> picked);

    default void misfit(QuotedRecords.Entry record, String why) {}

    default void beginTable(char delimiter) {}

    default void endTable() {}
  }

  private final Delimited format;
  private final Headings headings;
  private final Visitor visitor;
  private @Nullable Layout layout;
  private char delimiter;
  private int usualWidth;

  TableRows(Delimited format, Visitor visitor) {
    this.format = format;
    this.headings = new Headings(format.named());
    this.visitor = visitor;
  }

  @Override
  public Optional<DelimitedText.Opened> open(String member, List<String> head) {
    int first = 0;
    try {
      Optional<TableStart> start = TableStart.find(format, head);
      if (start.isEmpty()) {
        return Optional.empty();
      }
      usualWidth = start.get().usualWidth();
      layout = new Layout(format, format.header() ? start.get().fields() : List.of(), usualWidth);
      delimiter = start.get().delimiter();
      first = start.get().index();
    } catch (SluiceException e) {
      if (!goesOn(head)) {
        throw member.isEmpty()
            ? e
            : SluiceException.permanent(
                    "member "
                        + member
                        + ": "
                        + e.getMessage()
                        + " If it is another table, choose among the members with the format's"
                        + " 'members'.")
                .causedBy(e);
      }
    }
    visitor.beginTable(delimiter);
    return Optional.of(new DelimitedText.Opened(this, first, delimiter));
  }

  /**
   * A table that was cut into parts has its header in the first alone. Another table's header has
   * no numbers.
   */
  private boolean goesOn(List<String> head) {
    List<String> fields = DelimitedText.fieldsAt(head, 0, delimiter);
    if (layout == null || !layout.fits(fields.size(), QuotedRecords.Entry.filled(fields))) {
      return false;
    }
    List<String> picked = layout.pick(fields);
    return IntStream.range(0, picked.size())
        .anyMatch(
            i ->
                format.named().get(i).column().type() != Column.Type.STRING
                    && picked.get(i).matches("-?\\d.*"));
  }

  @Override
  public boolean plain(long line, PlainLine fields) {
    Layout current = requireNonNull(layout);
    return current.fits(fields.count(), fields.filled())
        && (!format.header()
            || (fields.hasFigure() && !current.hasFigures())
            || !isHeader(fields.texts()))
        && visitor.plain(line, fields, current.places);
  }

  @Override
  public void record(QuotedRecords.Entry record, @Nullable String damage) {
    List<String> fields = record.fields();
    Layout current = requireNonNull(layout);
    if (fields == null) {
      visitor.misfit(
          record, "text follows a closing quote mark. Inside quotes, write a quote mark twice");
    } else if (format.header() && isHeader(fields)) {
      layout =
          new Layout(
              format, fields, usualWidth); // Files that were joined have one where each began.
    } else if (!current.fits(fields.size(), QuotedRecords.Entry.filled(fields))) {
      visitor.misfit(
          record, "expected %d columns, found %d".formatted(current.width(), fields.size()));
    } else {
      List<String> picked = current.pick(fields);
      if (damage != null && picked.stream().anyMatch(field -> field.indexOf('\uFFFD') >= 0)) {
        visitor.misfit(record, damage);
      } else {
        visitor.row(record, picked);
      }
    }
  }

  @Override
  public void end() {
    visitor.endTable();
  }

  private boolean isHeader(List<String> fields) {
    return requireNonNull(layout).isHeader(fields) || headings.isAnotherHeader(fields);
  }
}
