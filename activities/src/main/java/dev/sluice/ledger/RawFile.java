package dev.sluice.ledger;

import dev.sluice.workflow.Window;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A file that was looked for, and what came of it.
 *
 * @param origin a hash of the place that it was looked for in, or {@link #IMPORTED}
 * @param key its key in the object store, once it is stored
 * @param suspect whether it stopped a run, so that the source may have a mended one by now
 */
public record RawFile(
    Delivery delivery,
    String name,
    State state,
    String origin,
    @Nullable String key,
    long size,
    boolean suspect,
    Instant checkedAt) {
  public static final String IMPORTED = "imported";

  /** Stands for the interval of a reference file, which has none. */
  public static final Instant NO_INTERVAL = Window.ALWAYS.from();

  /** "Not yet", "never" and "could not find out" are kept apart. */
  public enum State {
    STORED,
    WAITING,
    ABSENT,
    FAILED
  }

  public static RawFile missing(
      Delivery delivery, String name, State state, String origin, Instant checkedAt) {
    return new RawFile(delivery, name, state, origin, null, 0, false, checkedAt);
  }

  public boolean isStored() {
    return state == State.STORED;
  }
}
