package dev.sluice.alert;

import java.io.IOException;

/** A way to reach people. */
public interface Channel {
  /** The server is up, and does not take this alert. It may take others. */
  final class Refused extends IOException {
    private static final long serialVersionUID = 1L;

    public Refused(String message) {
      super(message);
    }
  }

  /** Names the channel in the ledger and in messages. It holds no secret. */
  String name();

  /** Throws with a message that holds no secret. */
  void send(String subject, String body) throws IOException;
}
