package dev.sluice.warehouse;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.Hashes;
import dev.sluice.support.WriteBehind;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes rows to a local file for a query to read. The form is UTF-8 with tabs between fields, and
 * double quotes around a field that needs them. An empty field is null.
 */
public final class RecordWriter implements Closeable {
  private final Path file;
  private final List<Column> columns;
  private final OutputStream out;

  private final byte[] ending = new byte[20];

  private int longestLine;
  private long rows;

  public RecordWriter(Path file, List<Column> columns) throws IOException {
    this.file = file;
    this.columns = columns;
    this.out = new WriteBehind(Files.newOutputStream(file));
  }

  public static Input.Records write(Path file, List<Column> columns, List<Row> rows) {
    try (RecordWriter writer = new RecordWriter(file, columns)) {
      rows.forEach(writer::write);
      return writer.records();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static byte[] encode(Row row) {
    return row.values().stream().map(RecordWriter::field).collect(joining("\t")).getBytes(UTF_8);
  }

  /** Returns one value in the file's form. */
  public static String field(@Nullable Object value) {
    if (value == null) {
      return "";
    }
    if (value instanceof byte[] bytes) {
      return HexFormat.of().withPrefix("\\x").formatHex(bytes);
    }
    String text = value.toString();
    boolean plain =
        !text.isEmpty()
            && text.indexOf('"') < 0
            && text.indexOf('\t') < 0
            && text.indexOf('\n') < 0
            && text.indexOf('\r') < 0;
    return plain ? text : '"' + text.replace("\"", "\"\"") + '"';
  }

  public void write(Row row) {
    byte[] line = encode(row);
    write(line, 0, line.length, new byte[0], -1);
  }

  /**
   * Writes fields that are already in the file's form, which is the fast way.
   *
   * @param more further bytes of the row
   * @param number the digits that end the row, unless it is negative
   */
  public void write(byte[] fields, int offset, int length, byte[] more, long number) {
    try {
      out.write(fields, offset, length);
      out.write(more, 0, more.length);
      int start = ending.length - 1;
      ending[start] = '\n';
      for (long rest = number; rest > 0 || (rest == 0 && start == ending.length - 1); rest /= 10) {
        ending[--start] = (byte) ('0' + rest % 10);
      }
      out.write(ending, start, ending.length - start);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    longestLine = Math.max(longestLine, length + more.length + 21);
    rows++;
  }

  public long rows() {
    return rows;
  }

  /** Returns the file as an input, which can be read once this writer is closed. */
  public Input.Records records() {
    return new Input.Records(Hashes.randomId(), file, columns, longestLine);
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
