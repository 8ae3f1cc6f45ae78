package dev.sluice.ledger;

import java.time.Instant;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the ledger knows of an interval.
 *
 * @param runId the run that claimed it last, which alone may give it a final state
 * @param settled for each source that was looked at: {@link #STORED}, or where its file was absent
 * @param vars the variables that it was loaded with; absent until it has something to build
 */
public record IntervalRow(
    Instant start,
    IntervalState state,
    @Nullable String runId,
    Map<String, String> settled,
    @Nullable Map<String, String> vars) {
  public static final String STORED = "stored";

  public IntervalRow(
      Instant start, IntervalState state, @Nullable String runId, Map<String, String> settled) {
    this(start, state, runId, settled, null);
  }

  public boolean hasFileOf(String source) {
    return STORED.equals(settled.get(source));
  }

  /** Tells whether a run has had something to build for it. */
  public boolean isLoaded() {
    return vars != null;
  }

  /** Returns the state for a reader who expects a file from each of these sources. */
  public IntervalState stateFor(Collection<String> sources) {
    return state.isSettled() && !settled.keySet().containsAll(sources)
        ? IntervalState.NOT_RUN
        : state;
  }
}
