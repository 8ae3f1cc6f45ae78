package dev.sluice.ledger;

/** Every interval is in exactly one of these states. */
public enum IntervalState {
  DONE("done"),
  RUNNING("running"),
  /** The source lacks its file, and the grace period is not over. */
  WAITING("waiting for the source"),
  /** The source still lacked its file after the grace period. */
  ABSENT("absent upstream"),
  BLOCKED("blocked by a gate"),
  FAILED("failed"),
  NOT_RUN("not run");

  private final String words;

  IntervalState(String words) {
    this.words = words;
  }

  public String words() {
    return words;
  }

  /** Tells whether the last run went as far as the source allowed. */
  public boolean isSettled() {
    return this == DONE || this == ABSENT;
  }

  public boolean needsRetry() {
    return this == FAILED || this == BLOCKED;
  }
}
