package dev.sluice.console;

import dev.sluice.support.SluiceException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who may use the console.
 *
 * @param token what every request must carry, if set
 */
public record Access(String host, int port, @Nullable String token) {
  /** Stands for a worker's usual port, or any if another worker on the machine has that. */
  public static final int USUAL_OR_ANY_PORT = -1;

  private static final int USUAL_WORKER_PORT = 8401;
  private static final int SHORTEST_TOKEN = 16;

  public Access {
    if (token == null && !isLoopback(host)) {
      throw SluiceException.invalid(
          "The console can listen on " + host + " only with a token. Set SLUICE_CONSOLE_TOKEN.");
    }
    if (token != null && token.length() < SHORTEST_TOKEN) {
      throw SluiceException.invalid(
          "The console_token must have at least " + SHORTEST_TOKEN + " characters.");
    }
  }

  /** Goes by the name alone, since a stranger's name can be made to resolve to this machine. */
  static boolean isLoopback(String host) {
    return host.matches("(?i)localhost|127(\\.\\d{1,3}){3}|\\[?::1]?");
  }

  List<Integer> portsToTry() {
    return port == USUAL_OR_ANY_PORT ? List.of(USUAL_WORKER_PORT, 0) : List.of(port);
  }

  /** The token is a secret. */
  @Override
  public String toString() {
    return host + ":" + port;
  }
}
