package dev.sluice.client;

import java.util.Optional;

/**
 * How a backfill stands.
 *
 * @param runs absent if the request was refused, or if only a worker can tell and none answers
 * @param problem the first reason why it is not, or will not be, done
 */
public record Status(State state, Optional<Runs> runs, Optional<String> problem) {
  /** All but the first are final. */
  public enum State {
    /** It may still be waiting for a worker. */
    RUNNING,
    /** Every run is done. Some intervals may still wait for their source, or be absent. */
    DONE,
    /** A gate refused a table, which readers still see as it was. */
    BLOCKED,
    /** A run failed, the request was refused, or the workflow was terminated. */
    FAILED,
    CANCELLED
  }

  /**
   * Counts of runs. Intervals that were done before need none.
   *
   * @param waiting those of the done runs that left an interval waiting for its source
   */
  public record Runs(int total, int done, int blocked, int failed, int running, int waiting) {}
}
