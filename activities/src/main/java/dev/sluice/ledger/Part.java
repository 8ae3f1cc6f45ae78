package dev.sluice.ledger;

import dev.sluice.workflow.Window;
import java.time.Instant;

/**
 * A span of a table's time column, or all of a table that has none.
 *
 * @param origin the start of the slice that made its rows, or {@link #NO_ORIGIN} if any may have
 * @param live whether it is there for children to be built over
 * @param version changes whenever its rows do, and never comes back
 */
public record Part(Window span, Instant origin, boolean live, long version) {
  public static final Instant NO_ORIGIN = Window.ALWAYS.from();

  /** Returns a part that is about to be published, and so has no version yet. */
  public static Part changed(Window span, Instant origin, boolean live) {
    return new Part(span, origin, live, 0);
  }
}
