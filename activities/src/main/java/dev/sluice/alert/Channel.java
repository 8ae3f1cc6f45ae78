package dev.sluice.alert;

import java.io.IOException;

/** A way to reach people. */
public interface Channel {
  /** Names the channel in the ledger and in messages. It holds no secret. */
  String name();

  /** Throws with a message that holds no secret. */
  void send(String subject, String body) throws IOException;
}
