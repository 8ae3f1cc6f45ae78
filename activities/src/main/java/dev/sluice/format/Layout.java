package dev.sluice.format;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Which field of a table's lines holds each column. */
final class Layout {
  final int[] places;
  private final int width;
  private final int paddedWidth;
  private final int fewest;
  private final int usualWidth;
  private final Set<String> headings;
  private final boolean hasFigures;

  /** {@code header} is empty for a table that has none. */
  Layout(Delimited format, List<String> header, int usualWidth) {
    int named = QuotedRecords.Entry.filled(header);
    this.places =
        format.header()
            ? NamedColumn.locate(format.named(), header)
            : IntStream.range(0, format.named().size()).toArray();
    this.width = Math.max(named, IntStream.of(places).max().orElse(0) + 1);
    this.paddedWidth = Math.max(width, header.size());
    this.fewest = format.fewestColumns() == 0 ? width : Math.min(width, format.fewestColumns());
    this.usualWidth = usualWidth;
    this.headings = Headings.essences(header);
    this.hasFigures = headings.stream().anyMatch(heading -> heading.matches("\\d+"));
  }

  int width() {
    return width;
  }

  /** Tells whether a line with a number in it could be this header again. */
  boolean hasFigures() {
    return hasFigures;
  }

  boolean isHeader(List<String> fields) {
    return (fields.get(0).isEmpty() || headings.contains(NamedColumn.essence(fields.get(0))))
        && headings.equals(Headings.essences(fields));
  }

  /**
   * A spreadsheet can add empty fields at the end. In one line alone, they mean a stray delimiter.
   */
  boolean fits(int fields, int filled) {
    return fields >= fewest && filled <= width && (fields <= paddedWidth || fields == usualWidth);
  }

  List<String> pick(List<String> fields) {
    List<String> picked = new ArrayList<>(places.length);
    for (int place : places) {
      picked.add(place == NamedColumn.ABSENT || place >= fields.size() ? "" : fields.get(place));
    }
    return picked;
  }
}
