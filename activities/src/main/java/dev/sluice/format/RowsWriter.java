package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.github.luben.zstd.ZstdOutputStream;
import dev.sluice.api.RowWriter;
import dev.sluice.api.SourceType;
import dev.sluice.plugin.ApiTypes;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.support.WriteBehind;
import dev.sluice.warehouse.Column;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes the file that {@link Rows} reads. */
public final class RowsWriter implements SourceType.Table, RowWriter, Closeable {
  private static final int LONGEST_ORIGINAL = 100_000;

  private final OutputStream out;
  private final Collection<String> taken;
  private final RecordSink lines = new Sink();
  private @Nullable RowEncoder encoder;
  private @Nullable Object[] current = new Object[0];

  /** {@code taken} are the names that no column can have. */
  public RowsWriter(OutputStream file, Collection<String> taken) throws IOException {
    this.taken = taken;
    this.out = new WriteBehind(new ZstdOutputStream(file, 1).setChecksum(true));
  }

  public boolean isOpen() {
    return encoder != null;
  }

  @Override
  public RowWriter open(List<dev.sluice.api.Column> given) throws IOException {
    if (encoder != null || given.isEmpty()) {
      throw SluiceException.permanent("it must name one or more columns, once.");
    }
    List<String> names =
        Guess.identifiers(given.stream().map(dev.sluice.api.Column::name).toList(), taken);
    List<Column> columns =
        IntStream.range(0, given.size())
            .mapToObj(i -> ApiTypes.toColumn(names.get(i), given.get(i)))
            .toList();
    encoder = new RowEncoder(columns);
    out.write((Rows.header(columns) + "\n").getBytes(UTF_8));
    return this;
  }

  @Override
  public void write(@Nullable Object[] values) {
    current = values;
    requireNonNull(encoder).encode(0, values, lines);
  }

  @Override
  public void reject(String text, String reason) {
    escaped(
        Map.of(
            Rows.TEXT, Words.clip(text, LONGEST_ORIGINAL), Rows.REASON, Words.clip(reason, 1000)));
  }

  private void escaped(Map<String, String> record) {
    byte[] bytes = (Rows.ESCAPE + Json.write(record)).getBytes(UTF_8);
    line(bytes, 0, bytes.length);
  }

  private void line(byte[] bytes, int offset, int length) {
    if (length >= Lines.MAX_LINE_BYTES) {
      reject(
          RowEncoder.original(current),
          "it is longer than the limit of " + (Lines.MAX_LINE_BYTES >> 20) + " MiB");
      return;
    }
    try {
      out.write(bytes, offset, length);
      out.write('\n');
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    out.close();
  }

  private static boolean hasLineBreak(byte[] bytes, int from, int to) {
    for (int i = from; i < to; i++) {
      if (bytes[i] == '\n' || bytes[i] == '\r') {
        return true;
      }
    }
    return false;
  }

  private final class Sink implements RecordSink {
    @Override
    public void record(long unused, byte[] fields, int offset, int length) {
      // A reader of lines would drop a byte-order mark, whose first byte this is.
      boolean plain =
          (length == 0 || (fields[offset] != Rows.ESCAPE && fields[offset] != (byte) 0xEF))
              && !hasLineBreak(fields, offset, offset + length);
      if (plain) {
        line(fields, offset, length);
      } else {
        escaped(Map.of(Rows.TEXT, new String(fields, offset, length, UTF_8)));
      }
    }

    @Override
    public void malformed(long unused, String reason) {
      reject(RowEncoder.original(current), reason);
    }
  }
}
