package dev.sluice.workflow;

/** What a gate did with a staged table that it did not block. */
public enum GateResult {
  PUBLISHED,
  /** Another run published the same time first. The table must be staged again. */
  STALE
}
