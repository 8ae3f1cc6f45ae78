package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.warehouse.RecordWriter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One record in the form that {@link RecordWriter} describes, put together without making text of
 * its fields.
 */
final class RecordBuffer {
  private byte[] bytes = new byte[1 << 10];
  private int length;

  void clear() {
    length = 0;
  }

  void add(char ascii) {
    makeRoom(1);
    bytes[length++] = (byte) ascii;
  }

  void add(byte[] source, int from, int to) {
    makeRoom(to - from);
    System.arraycopy(source, from, bytes, length, to - from);
    length += to - from;
  }

  /** Adds a number that is not negative, with leading zeros up to {@code width} digits. */
  void addDigits(long number, int width) {
    int digits = 1;
    for (long rest = number / 10; rest > 0; rest /= 10) {
      digits++;
    }
    digits = Math.max(digits, width);
    makeRoom(digits);
    long rest = number;
    for (int i = length + digits - 1; i >= length; i--, rest /= 10) {
      bytes[i] = (byte) ('0' + rest % 10);
    }
    length += digits;
  }

  void addValue(@Nullable Object value) {
    byte[] field = RecordWriter.field(value).getBytes(UTF_8);
    add(field, 0, field.length);
  }

  /** Hands over the fields, each of which has been ended with a tab. */
  void sendTo(RecordSink sink, long line) {
    sink.record(line, bytes, 0, length - 1);
  }

  private void makeRoom(int more) {
    if (more > bytes.length - length) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, length + more));
    }
  }
}
