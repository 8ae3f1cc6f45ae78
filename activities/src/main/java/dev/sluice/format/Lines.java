package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/**
 * The lines of a raw file, as UTF-8 bytes in a buffer that is used again for the next. This is the
 * one place that deals with byte-order marks, UTF-16 and line endings.
 */
public final class Lines {
  /** Far above the longest line that any built-in feed has had. */
  public static final int MAX_LINE_BYTES = 16 << 20;

  /** Takes a line without its ending. The bytes may not be valid UTF-8. */
  @FunctionalInterface
  public interface Visitor {
    void line(long number, byte[] bytes, int offset, int length);
  }

  private final Visitor visitor;
  private byte[] buffer = new byte[1 << 16];
  private long number;

  Lines(Visitor visitor) {
    this.visitor = visitor;
  }

  /** Numbers run on through the members of an archive. */
  public static void read(Path file, Visitor visitor) throws IOException {
    Lines lines = new Lines(visitor);
    Packing.read(file, List.of("*"), (name, content) -> lines.split(asUtf8(content)));
  }

  /**
   * The same for the file's chosen members. {@code member} is told the name of each before its
   * lines.
   */
  static void read(RawContent file, Consumer<String> member, Visitor visitor) throws IOException {
    Lines lines = new Lines(visitor);
    file.read(
        (name, content) -> {
          member.accept(name);
          lines.split(asUtf8(content));
        });
  }

  /** Tells whether a file holds nothing but white space. */
  public static boolean isBlank(Path file) throws IOException {
    return Deadline.completes(
        () ->
            read(
                file,
                (number, bytes, offset, length) -> {
                  if (!text(bytes, offset, length).isBlank()) {
                    throw new Deadline.Reached();
                  }
                }));
  }

  /**
   * Returns a file's text with a line feed after each line, and refuses one that is not all text.
   */
  public static String wholeText(Path file) throws IOException {
    StringBuilder text = new StringBuilder();
    Decoder decoder = new Decoder(null);
    read(
        file,
        (number, bytes, offset, length) -> {
          Decoder.Line line = decoder.decode(bytes, offset, length);
          if (line.state() != Decoder.State.WHOLE) {
            throw SluiceException.invalid(
                "line " + number + " is not UTF-8. Save the file as that.");
          }
          text.append(line.text()).append('\n');
        });
    return text.toString();
  }

  /** Decodes a line. An invalid byte or a NUL becomes U+FFFD, the replacement character. */
  public static String text(byte[] bytes, int offset, int length) {
    return new String(bytes, offset, length, UTF_8).replace('\0', '\uFFFD');
  }

  static InputStream asUtf8(InputStream content) throws IOException {
    BOMInputStream marked =
        BOMInputStream.builder()
            .setInputStream(content)
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get();
    InputStream in = new BufferedInputStream(marked, 64);
    Charset charset = marked.hasBOM() ? Charset.forName(marked.getBOMCharsetName()) : unmarked(in);
    if (charset.equals(UTF_8)) {
      return in;
    }
    Reader text = new InputStreamReader(in, charset);
    return ReaderInputStream.builder().setReader(text).setCharset(UTF_8).get();
  }

  /** UTF-16 that lacks its mark shows in a NUL beside each ASCII character. */
  private static Charset unmarked(InputStream in) throws IOException {
    in.mark(8);
    String start = new String(in.readNBytes(8), ISO_8859_1);
    in.reset();
    return start.matches("([^\0]\0){4}")
        ? UTF_16LE
        : start.matches("(\0[^\0]){4}") ? UTF_16BE : UTF_8;
  }

  /** Returns the next number, for a record that is not read as a line. */
  long takeNumber() {
    return ++number;
  }

  void split(InputStream in) throws IOException {
    int end = in.readNBytes(buffer, 0, buffer.length);
    // Only a file with no LF in sight ends its lines with CR. Elsewhere a stray CR is data.
    byte ending =
        indexOf((byte) '\n', 0, end) < 0 && indexOf((byte) '\r', 0, end - 1) >= 0
            ? (byte) '\r'
            : (byte) '\n';
    int start = 0;
    int searched = 0;
    while (true) {
      int found = indexOf(ending, searched, end);
      if (found >= 0) {
        emit(start, found);
        start = searched = found + 1;
        continue;
      }
      Threads.checkInterrupt();
      end = searched = makeRoom(start, end);
      start = 0;
      int read = in.read(buffer, end, buffer.length - end);
      if (read < 0) {
        if (end > 0) {
          emit(0, end);
        }
        return;
      }
      end += read;
    }
  }

  /** Moves the unfinished line to the front, and returns its length. */
  private int makeRoom(int start, int end) {
    int length = end - start;
    if (length > MAX_LINE_BYTES) {
      throw SluiceException.permanent(
          "line %d is longer than the limit of %d MiB. Check that this is the right kind of file."
              .formatted(number + 1, MAX_LINE_BYTES >> 20));
    }
    if (length == buffer.length) {
      buffer = Arrays.copyOf(buffer, Math.min(2 * length, MAX_LINE_BYTES + 1));
    } else if (start > 0) {
      System.arraycopy(buffer, start, buffer, 0, length);
    }
    return length;
  }

  private void emit(int start, int end) {
    int last = end;
    while (last > start && buffer[last - 1] == '\r') {
      last--;
    }
    // Files that were joined with cat have a byte-order mark where each began.
    boolean marked =
        last - start >= 3
            && buffer[start] == (byte) 0xEF
            && buffer[start + 1] == (byte) 0xBB
            && buffer[start + 2] == (byte) 0xBF;
    int first = marked ? start + 3 : start;
    visitor.line(++number, buffer, first, last - first);
  }

  private int indexOf(byte wanted, int from, int to) {
    byte[] bytes = buffer;
    for (int i = from; i < to; i++) {
      if (bytes[i] == wanted) {
        return i;
      }
    }
    return -1;
  }
}
