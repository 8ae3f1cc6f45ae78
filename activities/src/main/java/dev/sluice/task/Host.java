package dev.sluice.task;

import dev.sluice.ledger.RunRow;

/** What activities need to know of the Temporal server that runs them. */
public interface Host {
  /** The in-process server, whose runs end with the process. */
  Host IN_PROCESS =
      new Host() {
        @Override
        public boolean isIndexed() {
          return false;
        }

        @Override
        public boolean hasStopped(RunRow run) {
          return false;
        }
      };

  /** Tells whether the namespace has Sluice's search attributes. */
  boolean isIndexed();

  /** Tells whether a run that the ledger has as open was terminated or timed out. */
  boolean hasStopped(RunRow run);
}
