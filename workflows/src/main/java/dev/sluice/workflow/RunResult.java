package dev.sluice.workflow;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a run ended, as the ledger recorded it.
 *
 * @param recordedBy the Temporal run id of the execution that recorded it
 * @param waiting how many intervals the source may still deliver
 * @param alerts whether any alert awaits sending
 * @param followUps the work that was waiting for this run
 */
public record RunResult(
    Outcome outcome,
    String message,
    int waiting,
    String recordedBy,
    boolean alerts,
    @Nullable List<BackfillRequest> followUps) {
  static RunResult unrecorded(Outcome outcome, String message, String recordedBy) {
    return new RunResult(outcome, message, 0, recordedBy, false, null);
  }
}
