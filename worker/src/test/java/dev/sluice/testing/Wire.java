package dev.sluice.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** Stands between a client and a server on loopback, to cut connections in mid-transfer. */
public final class Wire implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final int target;
  private volatile long limit = Long.MAX_VALUE;
  private volatile Runnable beforeCut = () -> {};

  public Wire(int target) throws IOException {
    this.target = target;
    inBackground(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /**
   * Holds each connection that has carried this many bytes one way, runs the action, and cuts it.
   */
  public void cutAfter(long bytes, Runnable action) {
    beforeCut = action;
    limit = bytes;
  }

  public void mend() {
    limit = Long.MAX_VALUE;
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        Socket server = new Socket(InetAddress.getLoopbackAddress(), target);
        inBackground(() -> carry(client, server));
        inBackground(() -> carry(server, client));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  private void carry(Socket from, Socket to) {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] buffer = new byte[8192];
      long carried = 0;
      for (int read; (read = from.getInputStream().read(buffer)) >= 0; ) {
        carried += read;
        if (carried > limit) {
          beforeCut.run();
          return;
        }
        to.getOutputStream().write(buffer, 0, read);
      }
    } catch (IOException closed) {
      // One end has hung up, and now the other is told.
    }
  }

  private static void inBackground(Runnable work) {
    Thread thread = new Thread(work, "wire");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
