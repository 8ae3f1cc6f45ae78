package dev.sluice.testing;

import dev.sluice.support.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Stands between a client and a server on loopback, and can hang up on both in mid-transfer, as a
 * killed server does.
 */
public final class CutLine implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final AtomicInteger cuts = new AtomicInteger();
  private volatile long limit = Long.MAX_VALUE;

  public CutLine(int serverPort) throws IOException {
    background(
        () -> {
          while (true) {
            Socket client = listener.accept();
            Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
            background(() -> pass(client, server));
            background(() -> pass(server, client));
          }
        });
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** From now on, a connection ends once it has carried this many bytes in either direction. */
  public void cutAfter(long bytes) {
    limit = bytes;
  }

  /** Returns how many connections it has cut. */
  public int mend() {
    limit = Long.MAX_VALUE;
    return cuts.getAndSet(0);
  }

  private Void pass(Socket from, Socket to) throws IOException {
    try (from;
        to) {
      byte[] block = new byte[8192];
      long passed = 0;
      for (int read = from.getInputStream().read(block);
          read >= 0;
          read = from.getInputStream().read(block)) {
        passed += limit == Long.MAX_VALUE ? 0 : read;
        if (passed > limit) {
          cuts.incrementAndGet();
          break;
        }
        to.getOutputStream().write(block, 0, read);
      }
    }
    return null;
  }

  private static void background(Callable<?> work) {
    Threads.named("cut-line").newThread(new FutureTask<>(work)).start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
