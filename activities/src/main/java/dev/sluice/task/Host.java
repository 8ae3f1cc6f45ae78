package dev.sluice.task;

import dev.sluice.alert.Trouble;
import dev.sluice.ledger.RunRow;
import java.util.List;

/** What Sluice needs to know of the Temporal server that runs its workflows. */
public interface Host {
  /** The in-process server, whose runs end with the process. */
  Host IN_PROCESS =
      new Host() {
        @Override
        public boolean isIndexed() {
          return false;
        }

        @Override
        public Sighting sight(RunRow run) {
          return Sighting.NO_ANSWER;
        }

        @Override
        public void terminate(String workflowId, String reason) {}

        @Override
        public List<Trouble> stalls() {
          return List.of();
        }
      };

  /** What the server says of a run's workflow. {@code ending} is in words, if it has ended. */
  record Sighting(State state, String ending) {
    public static final Sighting RUNNING = new Sighting(State.RUNNING, "");
    public static final Sighting NOT_FOUND = new Sighting(State.NOT_FOUND, "");
    public static final Sighting NO_ANSWER = new Sighting(State.NO_ANSWER, "");

    /** A workflow that is not found may be alive in another namespace, or on another server. */
    public enum State {
      RUNNING,
      ENDED,
      NOT_FOUND,
      NO_ANSWER
    }
  }

  /** Tells whether the namespace has Sluice's search attributes. */
  boolean isIndexed();

  Sighting sight(RunRow run);

  /** Ends a workflow and its children, unless it has ended already. */
  void terminate(String workflowId, String reason);

  /** Returns what keeps the project's workflows from going on. */
  List<Trouble> stalls();
}
