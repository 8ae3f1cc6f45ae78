package dev.sluice.format;

import static java.util.Objects.requireNonNull;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Delimited text as people and spreadsheets save it. What a setting leaves open is read off the
 * file.
 *
 * @param header whether a line names the columns; without one they are in the given order
 */
public record Delimited(
    List<NamedColumn> named,
    boolean header,
    @Nullable Character delimiter,
    @Nullable Charset encoding,
    Conventions conventions)
    implements Format {

  /** Nearly every record has one, which spares it the search for headings. */
  private static final Pattern NUMBER_OR_DATE =
      Pattern.compile("(?!(19|20)\\d\\d$)-?\\d[-\\d.,/: ]*");

  /** Takes a record's fields in the order of the columns, or else why it has none. */
  private interface Visitor {
    void visit(QuotedRecords.Entry record, List<String> fields, @Nullable String fault);
  }

  @Override
  public List<Column> columns() {
    return named.stream().map(NamedColumn::column).toList();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    parse(file.path(), sink);
  }

  void parse(Path file, RecordSink sink) throws IOException {
    DelimitedText text = new DelimitedText(file, encoding);
    Optional<TableStart> start = TableStart.find(this, text.head());
    if (start.isEmpty()) {
      return;
    }
    ValueParser spelling = new ValueParser(conventions, start.get().delimiter() == ';');
    List<Column> columns = columns();
    // Any line can show how the whole file writes its numbers and dates, so it is read twice.
    read(
        text,
        start.get(),
        (record, fields, fault) -> {
          for (int i = 0; i < fields.size(); i++) {
            spelling.observe(columns.get(i).type(), fields.get(i));
          }
        });
    read(
        text,
        start.get(),
        (record, fields, fault) -> {
          if (fault == null) {
            spelling.convert(record.line(), columns, fields, sink);
          } else {
            sink.malformed(record.line(), fault);
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    DelimitedText text = new DelimitedText(file.path(), encoding);
    read(
        text,
        TableStart.find(this, text.head()).orElseThrow(),
        (record, fields, fault) -> {
          if (lines.get(Math.toIntExact(record.line()))) {
            consumer.accept(record.line(), record.text());
          }
        });
  }

  /**
   * One name alone could be a value, so it takes two to make a header of other columns than the
   * first had.
   */
  boolean isAnotherHeader(List<String> fields) {
    return header
        && fields.stream().noneMatch(field -> NUMBER_OR_DATE.matcher(field).matches())
        && named.stream().allMatch(column -> column.optional() || column.isAmong(fields))
        && named.stream().filter(column -> column.isAmong(fields)).count() > 1;
  }

  private void read(DelimitedText text, TableStart start, Visitor visitor) throws IOException {
    AtomicReference<Layout> layout =
        new AtomicReference<>(
            header
                ? layout(start.fields())
                : new Layout(
                    IntStream.range(0, named.size()).toArray(), named.size(), 0, Set.of()));
    text.read(
        start.index() + 1L,
        start.delimiter(),
        record -> {
          List<String> fields = record.fields();
          Layout current = requireNonNull(layout.get());
          if (fields == null) {
            visitor.visit(
                record,
                List.of(),
                "text follows a closing quote mark. Inside quotes, write a quote mark twice");
          } else if (current.isHeader(fields) || isAnotherHeader(fields)) {
            layout.set(layout(fields)); // Files that were joined have one where each began.
          } else if (!current.fits(fields, start.usualWidth())) {
            visitor.visit(
                record,
                List.of(),
                "expected %d columns, found %d".formatted(current.width(), fields.size()));
          } else {
            visitor.visit(record, current.pick(fields), null);
          }
        });
  }

  private Layout layout(List<String> headings) {
    int width = headings.size();
    while (headings.get(width - 1).isEmpty()) {
      width--;
    }
    return new Layout(
        NamedColumn.locate(named, headings), width, headings.size(), Layout.essences(headings));
  }

  /** Which field holds each column. */
  private static final class Layout {
    private final int[] places;
    private final int width;
    private final int paddedWidth;
    private final Set<String> headings;

    Layout(int[] places, int width, int paddedWidth, Set<String> headings) {
      this.paddedWidth = paddedWidth;
      this.places = places;
      this.width = width;
      this.headings = headings;
    }

    static Set<String> essences(List<String> fields) {
      return fields.stream()
          .filter(field -> !field.isEmpty())
          .map(NamedColumn::essence)
          .collect(Collectors.toSet());
    }

    int width() {
      return width;
    }

    boolean isHeader(List<String> fields) {
      return (fields.get(0).isEmpty() || headings.contains(NamedColumn.essence(fields.get(0))))
          && headings.equals(essences(fields));
    }

    /**
     * A spreadsheet can add empty fields at the end. In one line alone, they mean a stray
     * delimiter.
     */
    boolean fits(List<String> fields, int usualWidth) {
      return fields.size() >= width
          && (fields.size() <= Math.max(width, paddedWidth) || fields.size() == usualWidth)
          && fields.subList(width, fields.size()).stream().allMatch(String::isEmpty);
    }

    List<String> pick(List<String> fields) {
      return IntStream.of(places)
          .mapToObj(place -> place == NamedColumn.ABSENT ? "" : fields.get(place))
          .toList();
    }
  }
}
