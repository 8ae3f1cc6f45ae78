package dev.sluice.format;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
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
  /** Where a file's table starts, and what parts its fields. */
  private record Start(int index, char delimiter, List<String> fields) {}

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
    Optional<Start> start = start(text.head());
    if (start.isEmpty()) {
      return;
    }
    Spelling spelling = new Spelling(conventions, start.get().delimiter() == ';');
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
        start(text.head()).orElseThrow(),
        (record, fields, fault) -> {
          if (lines.get(Math.toIntExact(record.line()))) {
            consumer.accept(record.line(), record.text());
          }
        });
  }

  /** The header is the first line that names the most columns. Any above it is a title. */
  private Optional<Start> start(List<String> head) {
    Start best = null;
    long bestScore = -1;
    for (int index = 0;
        index < head.size() && (header || best == null) && bestScore < named.size();
        index++) {
      for (char candidate :
          (delimiter == null
                  ? DelimitedText.NO_DELIMITER + DelimitedText.DELIMITERS
                  : delimiter.toString())
              .toCharArray()) {
        List<String> fields = DelimitedText.fieldsAt(head, index, candidate);
        long score =
            header
                ? named.stream().filter(column -> column.isAmong(fields)).count()
                : fields.size() == named.size() ? 1 : 0;
        if (score > bestScore && !head.get(index).isBlank()) {
          best = new Start(index, candidate, fields);
          bestScore = score;
        }
      }
    }
    if (best != null && header && bestScore == 0) {
      throw SluiceException.permanent(
          "none of its first %d lines names any of the columns. The first is: %s. Check the columns, or set 'header: false'."
              .formatted(DelimitedText.HEAD_LINES, Words.clip(head.get(best.index()), 200)));
    }
    return Optional.ofNullable(best);
  }

  private void read(DelimitedText text, Start start, Visitor visitor) throws IOException {
    AtomicReference<Layout> layout =
        new AtomicReference<>(
            header
                ? layout(start.fields())
                : new Layout(IntStream.range(0, named.size()).toArray(), named.size(), Set.of()));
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
          } else if (current.isHeader(
              fields)) { // Files that were joined have one where each began.
            layout.set(layout(fields));
          } else if (!current.fits(fields)) {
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
    return new Layout(NamedColumn.locate(named, headings), width, Layout.essences(headings));
  }

  /** Which field holds each column. */
  private static final class Layout {
    private final int[] places;
    private final int width;
    private final Set<String> headings;

    Layout(int[] places, int width, Set<String> headings) {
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

    /** A spreadsheet can add empty fields at the end. */
    boolean fits(List<String> fields) {
      return fields.size() >= width
          && fields.subList(width, fields.size()).stream().allMatch(String::isEmpty);
    }

    List<String> pick(List<String> fields) {
      return IntStream.of(places)
          .mapToObj(place -> place == NamedColumn.ABSENT ? "" : fields.get(place))
          .toList();
    }
  }
}
