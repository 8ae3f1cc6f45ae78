package dev.sluice.source;

import dev.sluice.workflow.Window;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** One connection to a stream. */
interface EventStream extends Closeable {
  /**
   * An event as a server-sent frame without its blank line, and whether any backlog was over by
   * then.
   */
  record Event(String frame, boolean live) {}

  /**
   * Returns the events that come within a short wait, which may be none.
   *
   * @throws IOException when the connection has ended; a new one goes on from the cursor
   */
  List<Event> poll() throws IOException;

  /**
   * Returns where to go on from, once every event so far is stored. A poll that gives no event may
   * move it too.
   */
  String cursor();

  /** Returns the time whose events the source no longer had when this connection was made. */
  Optional<Window> lost();
}
