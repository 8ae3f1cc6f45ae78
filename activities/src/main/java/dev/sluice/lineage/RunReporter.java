package dev.sluice.lineage;

/** Is told of a run once the ledger has its start or its end. It neither waits nor throws. */
public interface RunReporter {
  RunReporter NONE = new RunReporter() {};

  default void started(String runId) {}

  default void ended(String runId) {}
}
