package dev.sluice.support;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/**
 * Reads the next block on another thread while the caller takes this one. The stream's own errors
 * come through as they are.
 */
public final class ReadAhead extends InputStream {
  private static final Executor READERS = Executors.newCachedThreadPool(Threads.named("reader"));
  private static final int BLOCK_BYTES = 1 << 19;

  private final InputStream in;
  private ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES).limit(0);
  private CompletableFuture<ByteBuffer> next;

  public ReadAhead(InputStream in) {
    this.in = in;
    this.next = fill(new byte[BLOCK_BYTES]);
  }

  private CompletableFuture<ByteBuffer> fill(byte[] bytes) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return ByteBuffer.wrap(bytes, 0, in.readNBytes(bytes, 0, bytes.length));
          } catch (IOException e) {
            throw new CompletionException(e);
          }
        },
        READERS);
  }

  @Override
  public int read() throws IOException {
    return hasMore() ? Byte.toUnsignedInt(block.get()) : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (length > 0 && !hasMore()) {
      return -1;
    }
    int count = Math.min(length, block.remaining());
    block.get(bytes, offset, count);
    return count;
  }

  private boolean hasMore() throws IOException {
    if (block.hasRemaining()) {
      return true;
    }
    ByteBuffer filled;
    try {
      filled = next.join();
    } catch (CompletionException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      Throwables.throwIfInstanceOf(cause, IOException.class);
      Throwables.throwIfUnchecked(cause);
      throw e;
    }
    if (!filled.hasRemaining()) {
      return false;
    }
    next = fill(block.array());
    block = filled;
    return true;
  }

  /** It waits for the reader first, since few streams can be closed while they are read. */
  @Override
  public void close() throws IOException {
    next.exceptionally(unread -> block).join();
    in.close();
  }
}
