package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One record a line, with tabs between its fields and no quoting: a quote mark is data. An empty
 * field is null, and a blank line is no record.
 *
 * @param header whether the first line is one, whatever it says
 * @param headerField the first field of a header, which may then stand anywhere or be left out
 * @param fewestColumns a line may end after this many
 * @param encoding of any line that is not UTF-8
 */
public record TabSeparated(
    List<Column> columns,
    boolean header,
    @Nullable String headerField,
    int fewestColumns,
    @Nullable Charset encoding)
    implements Format {
  public TabSeparated(List<Column> columns, boolean header) {
    this(columns, header, null, columns.size(), null);
  }

  /** The types that a column can be declared with. */
  public static final List<Column.Type> TYPES =
      List.of(Column.Type.STRING, Column.Type.INTEGER, Column.Type.FLOAT);

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    Column.Type[] types = columns.stream().map(Column::type).toArray(Column.Type[]::new);
    AtomicBoolean headerAhead = new AtomicBoolean(header);
    List<String> firstHeader = new ArrayList<>();
    byte[] headerStart = (headerField + "\t").getBytes(UTF_8);
    Decoder decoder = new Decoder(encoding);
    Lines.read(
        file,
        member -> headerAhead.set(header),
        (line, bytes, offset, length) -> {
          if (isBlank(bytes, offset, length)) {
            return;
          }
          // A later member may repeat the header, or go on without one.
          if (header && headerAhead.getAndSet(false)) {
            String text = Lines.text(bytes, offset, length);
            if (firstHeader.isEmpty() ? firstHeader.add(text) : firstHeader.contains(text)) {
              return;
            }
          }
          if (headerField != null
              && Arrays.equals(
                  bytes,
                  offset,
                  offset + Math.min(length, headerStart.length),
                  headerStart,
                  0,
                  headerStart.length)) {
            return;
          }
          if (isPlain(types, bytes, offset, offset + length, decoder)) {
            sink.record(line, bytes, offset, length);
            return;
          }
          Decoder.Line decoded = decoder.decode(bytes, offset, length);
          String fault = decoded.fault();
          if (fault == null) {
            parseWithCare(line, decoded.text(), sink);
          } else {
            sink.malformed(line, fault);
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    Decoder decoder = new Decoder(encoding);
    Lines.read(
        file,
        member -> {},
        (number, bytes, offset, length) -> {
          if (lines.get(Math.toIntExact(number))) {
            consumer.accept(number, decoder.decode(bytes, offset, length).text());
          }
        });
  }

  @Override
  public boolean allowsBlankFile() {
    return !header;
  }

  /**
   * Stored fingerprints are hashes of this text. Stating UTF-8 changes no record that is read
   * without it.
   */
  @Override
  public String toString() {
    return "TabSeparated[columns=%s, header=%s, headerField=%s, fewestColumns=%d%s]"
        .formatted(
            columns,
            header,
            headerField,
            fewestColumns,
            encoding == null || encoding.equals(UTF_8) ? "" : ", encoding=" + encoding);
  }

  private static boolean isBlank(byte[] bytes, int offset, int length) {
    for (int i = offset; i < offset + length; i++) {
      if (bytes[i] != ' ' && bytes[i] != '\t' && bytes[i] != 0x1A) { // DOS ends a file with 1A.
        return false;
      }
    }
    return true;
  }

  /** Tells whether the line can be passed on byte for byte, as nearly all can. */
  private static boolean isPlain(
      Column.Type[] types, byte[] bytes, int from, int to, Decoder decoder) {
    int start = from;
    boolean ascii = true;
    for (Column.Type type : types) {
      if (start > to) {
        return false;
      }
      int end = start;
      for (; end < to; end++) {
        byte next = bytes[end];
        if (next > '"') {
          continue;
        }
        if (next == '\t') {
          break;
        }
        if (next == '"' || next == '\r' || next == '\n' || next == 0) {
          return false;
        }
        ascii &= next > 0;
      }
      if (type != Column.Type.STRING
          && !Numbers.isPlain(bytes, start, end, type == Column.Type.FLOAT)) {
        return false;
      }
      start = end + 1;
    }
    return start > to && (ascii || decoder.isUtf8(bytes, from, to - from));
  }

  private void parseWithCare(long line, String text, RecordSink sink) {
    long found = 1 + text.chars().filter(letter -> letter == '\t').count();
    if (found < fewestColumns || found > columns.size()) {
      sink.malformed(line, "expected %d columns, found %d".formatted(columns.size(), found));
      return;
    }
    String[] fields = text.split("\t", -1);
    @Nullable Object[] values = new Object[columns.size()];
    for (int i = 0; i < fields.length; i++) {
      Column column = columns.get(i);
      if (column.type() == Column.Type.STRING) {
        values[i] = fields[i].isEmpty() ? null : fields[i];
      } else if (!fields[i].isBlank()) {
        boolean whole = column.type() == Column.Type.INTEGER;
        String field = fields[i].strip();
        Optional<Object> number = whole ? Numbers.integer(field) : Numbers.real(field);
        if (number.isEmpty()) {
          String expected = whole ? "a whole number" : "a number";
          sink.malformed(
              line, "%s is not %s: '%s'".formatted(column.name(), expected, Words.clip(field, 40)));
          return;
        }
        values[i] = number.get();
      }
    }
    sink.record(line, Row.of(values));
  }
}
