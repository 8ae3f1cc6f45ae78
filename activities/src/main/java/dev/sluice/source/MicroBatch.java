package dev.sluice.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.format.Frames;
import dev.sluice.pipeline.Source;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** Events on their way to raw. They go straight to a file, so memory does not grow with a batch. */
final class MicroBatch {
  private final Path file;
  private final OutputStream out;
  private final Instant openedAt;
  private long bytes;

  MicroBatch(Path file, Instant openedAt) throws IOException {
    this.file = file;
    this.openedAt = openedAt;
    this.out =
        new GZIPOutputStream(Files.newOutputStream(file), 1 << 16) {
          {
            def.setLevel(Deflater.BEST_SPEED);
          }
        };
  }

  /** {@code receivedAt} is given only for an event that was not replayed from history. */
  void add(EventStream.Event event, @Nullable Instant receivedAt) throws IOException {
    byte[] frame =
        ((receivedAt == null ? "" : Frames.RECEIVED + receivedAt.toEpochMilli() + "\n")
                + event.frame()
                + "\n\n")
            .getBytes(UTF_8);
    out.write(frame);
    bytes += frame.length;
  }

  boolean isDue(Source.Batching limits, Instant now) {
    return bytes >= limits.bytes() || !now.isBefore(openedAt.plus(limits.age()));
  }

  Path close() throws IOException {
    out.close();
    return file;
  }
}
