package dev.sluice.format;

import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.io.input.ProxyInputStream;

/** A stream that fails once more than some bytes have been read of it. */
final class Allowance extends ProxyInputStream {
  /** Gives the error for a stream that is too long, or throws one of its own. */
  @FunctionalInterface
  interface Refusal {
    RuntimeException get() throws IOException;
  }

  private final Refusal refusal;
  private long left;

  Allowance(InputStream content, long bytes, Refusal refusal) {
    super(content);
    this.left = bytes;
    this.refusal = refusal;
  }

  /** Allows this many bytes from now on. */
  void renew(long bytes) {
    left = bytes;
  }

  @Override
  protected void afterRead(int bytes) throws IOException {
    left -= Math.max(0, bytes);
    if (left < 0) {
      throw refusal.get();
    }
  }
}
