package dev.sluice.cli;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.concurrent.CompletableFuture;

/**
 * Turns SIGTERM and Ctrl-C into an orderly return: the JVM is kept alive until {@link Main} ends it
 * with the command's own exit code.
 */
final class Shutdown {
  private Shutdown() {}

  static CompletableFuture<Void> requested() {
    CompletableFuture<Void> requested = new CompletableFuture<>();
    Thread command = Thread.currentThread();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  requested.complete(null);
                  Uninterruptibles.joinUninterruptibly(command);
                }));
    return requested;
  }
}
