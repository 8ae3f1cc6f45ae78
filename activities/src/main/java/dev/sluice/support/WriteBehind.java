package dev.sluice.support;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * Writes one block on another thread while the caller fills the next. A failed write is reported by
 * a later call.
 */
public final class WriteBehind extends OutputStream {
  private static final Executor WRITERS = Executors.newCachedThreadPool(Threads.named("writer"));
  private static final int BLOCK_BYTES = 1 << 19;

  private final OutputStream out;
  private byte[] filling = new byte[1 << 12];
  private byte[] spare = new byte[0];
  private int length;
  private CompletableFuture<?> written = CompletableFuture.completedFuture(null);

  public WriteBehind(OutputStream out) {
    this.out = out;
  }

  @Override
  public void write(int value) throws IOException {
    if (length == filling.length) {
      handOver();
    }
    filling[length++] = (byte) value;
  }

  @Override
  public void write(byte[] bytes, int offset, int count) throws IOException {
    int from = offset;
    int left = count;
    while (left > filling.length - length) {
      int room = filling.length - length;
      System.arraycopy(bytes, from, filling, length, room);
      from += room;
      left -= room;
      handOver();
    }
    System.arraycopy(bytes, from, filling, length, left);
    length += left;
  }

  /** The blocks grow, so that a small file needs no large one. */
  private void handOver() throws IOException {
    awaitWrite();
    byte[] full = filling;
    filling =
        spare.length == BLOCK_BYTES ? spare : new byte[Math.min(BLOCK_BYTES, 4 * full.length)];
    spare = full;
    length = 0;
    written =
        CompletableFuture.runAsync(
            () -> {
              try {
                out.write(full);
              } catch (IOException e) {
                throw new CompletionException(e);
              }
            },
            WRITERS);
  }

  private void awaitWrite() throws IOException {
    try {
      written.join();
    } catch (CompletionException e) {
      throw new IOException(Words.reason(requireNonNullElse(e.getCause(), e)), e);
    }
  }

  @Override
  public void flush() throws IOException {
    awaitWrite();
    out.write(filling, 0, length);
    length = 0;
    out.flush();
  }

  @Override
  public void close() throws IOException {
    try (out) {
      if (length > 0) {
        flush();
      }
      awaitWrite();
    }
  }
}
