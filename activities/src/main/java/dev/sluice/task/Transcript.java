package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import dev.sluice.ledger.LiveOutput;
import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.support.SecretMask;
import java.io.BufferedInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What one attempt has printed, with secrets masked. It takes bounded memory and disk, however much
 * that is.
 */
final class Transcript implements AutoCloseable {
  private static final int LINES_IN_A_MESSAGE = 8;
  private static final Logger LOG = LoggerFactory.getLogger(Transcript.class);

  /** Of a longer output the end is kept, since that is where errors are. */
  private static final int MOST_BYTES = 4 << 20;

  private static final int MOST_UNSENT = 256 << 10;
  private static final int RECENT = 8 << 10;

  private final Scratch scratch;
  private final SecretMask mask;
  private final CharsetDecoder decoder =
      UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE);
  private final StringBuilder unsent = new StringBuilder();
  private final StringBuilder recent = new StringBuilder();

  /** Written in turn, so that together they hold at least the last {@link #MOST_BYTES}. */
  private Path older;

  private Path newer;
  private long bytesInNewer;
  private byte[] partOfALetter = new byte[0];
  private long bytes;
  private boolean diskFailed;

  Transcript(Scratch scratch, Collection<String> secrets) {
    this.scratch = scratch;
    this.mask = new SecretMask(secrets);
    this.older = scratch.newFile();
    this.newer = scratch.newFile();
  }

  void add(byte[] printed, int length) {
    ByteBuffer in =
        ByteBuffer.allocate(partOfALetter.length + length)
            .put(partOfALetter)
            .put(printed, 0, length)
            .flip();
    CharBuffer text = CharBuffer.allocate(in.remaining());
    decoder.decode(in, text, false);
    partOfALetter = new byte[in.remaining()];
    in.get(partOfALetter);
    append(mask.apply(text.flip().toString(), false));
  }

  /** To be called when the process has gone. */
  void end() {
    append(mask.apply(new String(partOfALetter, UTF_8), true));
    partOfALetter = new byte[0];
  }

  long bytes() {
    return bytes;
  }

  /** Returns what was printed since the last call, or the end of it if that is much. */
  Optional<LiveOutput.Chunk> takeUnsent() {
    String text = unsent.toString();
    unsent.setLength(0);
    return text.isEmpty() ? Optional.empty() : Optional.of(new LiveOutput.Chunk(text, bytes));
  }

  /** Returns as much of the end as a message shows. */
  List<String> lastLines() {
    List<String> lines = recent.toString().lines().toList();
    return lines.subList(Math.max(0, lines.size() - LINES_IN_A_MESSAGE), lines.size());
  }

  /**
   * Returns a file with the output. Of a longer one, it has the whole lines among the last 4 MiB.
   */
  Path save() throws IOException {
    if (diskFailed) {
      throw new IOException("the output could not be written to " + scratch.folder());
    }
    if (bytes <= MOST_BYTES) {
      return newer;
    }
    Path tail = scratch.newFile();
    try (InputStream in =
        new BufferedInputStream(
            Files.exists(older)
                ? new SequenceInputStream(Files.newInputStream(older), Files.newInputStream(newer))
                : Files.newInputStream(newer))) {
      in.skipNBytes((Files.exists(older) ? Files.size(older) : 0) + bytesInNewer - MOST_BYTES);
      in.mark(RECENT);
      int lineEnd = Bytes.indexOf(in.readNBytes(RECENT), (byte) '\n');
      in.reset();
      in.skipNBytes(lineEnd + 1L);
      Files.copy(in, tail);
    }
    Disk.discard(older);
    older = tail;
    return tail;
  }

  private void append(String masked) {
    if (masked.isEmpty()) {
      return;
    }
    String text = masked.replace('\0', '\uFFFD'); // PostgreSQL cannot hold it.
    byte[] encoded = text.getBytes(UTF_8);
    bytes += encoded.length;
    keepEnd(unsent.append(text), MOST_UNSENT);
    keepEnd(recent.append(text), RECENT);
    try {
      if (!diskFailed) {
        write(encoded);
      }
    } catch (IOException e) {
      LOG.warn("Cannot keep a command's output", e); // That is no reason to stop the command.
      diskFailed = true;
    }
  }

  private void write(byte[] encoded) throws IOException {
    if (bytesInNewer >= MOST_BYTES) {
      Files.move(newer, older, StandardCopyOption.REPLACE_EXISTING);
      bytesInNewer = 0;
    }
    // Unlike a channel, this stream is not closed by an interrupt.
    try (OutputStream out = new FileOutputStream(newer.toFile(), true)) {
      out.write(encoded);
    }
    bytesInNewer += encoded.length;
  }

  private static void keepEnd(StringBuilder text, int length) {
    int extra = text.length() - length;
    if (extra > 0) {
      text.delete(0, extra + (Character.isLowSurrogate(text.charAt(extra)) ? 1 : 0));
    }
  }

  @Override
  public void close() {
    Disk.discard(older);
    Disk.discard(newer);
  }
}
