package dev.sluice.format;

import static java.util.Objects.requireNonNull;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Delimited text as people and spreadsheets save it. What a setting leaves open is read off the
 * file.
 *
 * @param header whether a line names the columns; without one they are in the given order
 * @param fewestColumns a line may end after this many; 0 if it must have all
 * @param totals what becomes of a row of totals; if absent, it is set aside
 */
public record Delimited(
    List<NamedColumn> named,
    boolean header,
    @Nullable Character delimiter,
    @Nullable Charset encoding,
    Conventions conventions,
    int fewestColumns,
    Totals.@Nullable Treatment totals)
    implements Format {
  public Delimited(
      List<NamedColumn> named,
      boolean header,
      @Nullable Character delimiter,
      @Nullable Charset encoding,
      Conventions conventions) {
    this(named, header, delimiter, encoding, conventions, 0, null);
  }

  @Override
  public List<Column> columns() {
    return named.stream().map(NamedColumn::column).toList();
  }

  @Override
  public boolean allowsBlankFile() {
    return !header;
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    parse(DelimitedText.of(file, encoding), sink, true);
  }

  /** Without {@code quick}, every line takes the careful path, which must give the same records. */
  void parse(DelimitedText text, RecordSink sink, boolean quick) throws IOException {
    try {
      read(text, new RowConverter(this, text, sink, quick));
    } catch (UncheckedIOException e) {
      throw requireNonNull(e.getCause());
    }
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    originals(DelimitedText.of(file, encoding), lines, consumer);
  }

  void originals(DelimitedText text, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    read(
        text,
        new TableRows.Visitor() {
          @Override
          public boolean plain(long line, PlainLine fields, int[] places) {
            return !lines.get(Math.toIntExact(line));
          }

          @Override
          public void row(QuotedRecords.Entry record, List<String> picked) {
            misfit(record, "");
          }

          @Override
          public void misfit(QuotedRecords.Entry record, String why) {
            if (lines.get(Math.toIntExact(record.line()))) {
              consumer.accept(record.line(), record.text());
            }
          }
        });
  }

  void read(DelimitedText text, TableRows.Visitor visitor) throws IOException {
    text.read(new TableRows(this, visitor));
  }

  /** Stored fingerprints are hashes of this text. */
  @Override
  public String toString() {
    return "Delimited[named=%s, header=%s, delimiter=%s, encoding=%s, conventions=%s%s%s]"
        .formatted(
            named,
            header,
            delimiter,
            encoding,
            conventions,
            fewestColumns > 0 ? ", fewest=" + fewestColumns : "",
            totals == null ? "" : ", totals=" + totals);
  }
}
