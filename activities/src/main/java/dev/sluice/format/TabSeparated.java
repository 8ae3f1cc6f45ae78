package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.io.IOException;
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
 */
public record TabSeparated(
    List<Column> columns, boolean header, @Nullable String headerField, int fewestColumns)
    implements Format {
  public TabSeparated(List<Column> columns, boolean header) {
    this(columns, header, null, columns.size());
  }

  /** The types that a column can be declared with. */
  public static final List<Column.Type> TYPES =
      List.of(Column.Type.STRING, Column.Type.INTEGER, Column.Type.FLOAT);

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    Column.Type[] types = columns.stream().map(Column::type).toArray(Column.Type[]::new);
    AtomicBoolean headerAhead = new AtomicBoolean(header);
    byte[] headerStart = (headerField + "\t").getBytes(UTF_8);
    Lines.read(
        file.path(),
        (line, bytes, offset, length) -> {
          if (isBlank(bytes, offset, length) || (header && headerAhead.getAndSet(false))) {
            return;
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
          if (isPlain(types, bytes, offset, offset + length)) {
            sink.record(line, bytes, offset, length);
          } else {
            parseWithCare(line, Lines.text(bytes, offset, length), sink);
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    Lines.pick(file.path(), lines, consumer);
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
  private static boolean isPlain(Column.Type[] types, byte[] bytes, int from, int to) {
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
    return start > to && (ascii || Utf8.isWellFormed(bytes, from, to - from));
  }

  private void parseWithCare(long line, String text, RecordSink sink) {
    String[] fields = text.split("\t", -1);
    if (fields.length < fewestColumns || fields.length > columns.size()) {
      sink.malformed(
          line, "expected %d columns, found %d".formatted(columns.size(), fields.length));
      return;
    }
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
