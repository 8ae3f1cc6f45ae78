package dev.sluice.ledger;

import dev.sluice.workflow.Window;
import java.time.Instant;

/**
 * The unit in which a table is built, and goes stale: a span of time, and what its rows were made
 * from.
 */
public record Slice(Window span, State state, Recipe recipe, String runId, Instant builtAt) {
  /** How far the record can be trusted. */
  public enum State {
    /** It has passed its gate. The table may hold its rows, or still those from before. */
    PUBLISHING,
    PUBLISHED,
    /** It left a key to a later interval that could not be rebuilt with it. */
    YIELDED,
    /** Its parents no longer have anything in its span. The record stays, to stop a late writer. */
    REMOVED
  }

  public Slice in(State other) {
    return new Slice(span, other, recipe, runId, builtAt);
  }
}
