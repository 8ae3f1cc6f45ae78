package dev.sluice.workflow;

/**
 * How a run ended, as the ledger recorded it.
 *
 * @param recordedBy the Temporal run id of the execution that recorded it
 * @param waiting how many intervals the source may still deliver
 * @param alerts whether any alert awaits sending
 */
public record RunResult(
    Outcome outcome, String message, int waiting, String recordedBy, boolean alerts) {}
