package dev.sluice.workflow;

import java.util.Locale;

/** How a run ended. When runs end differently, the later constant speaks for them all. */
public enum Outcome {
  /** Every table is published. Some intervals may still wait for the source, or be absent. */
  DONE,
  /** A gate refused a table, which readers still see as it was. */
  BLOCKED,
  FAILED,
  CANCELLED;

  public Outcome worse(Outcome other) {
    return compareTo(other) >= 0 ? this : other;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
