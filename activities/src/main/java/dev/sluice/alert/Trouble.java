package dev.sluice.alert;

import dev.sluice.ledger.Incidents;

/**
 * Something that needs a person, although no run has failed for it.
 *
 * @param pipeline the empty text if it is about the project as a whole
 */
public record Trouble(Incidents.Kind kind, String pipeline, String message) {
  /** Tells whether it bears on a pipeline. */
  public boolean concerns(String name) {
    return pipeline.isEmpty() || pipeline.equals(name);
  }

  /** Returns the message for a list that covers many pipelines. */
  public String underItsPipeline() {
    return pipeline.isEmpty() || kind == Incidents.Kind.UNREADABLE
        ? message
        : pipeline + ": " + message;
  }

  /** Returns one line that names it, and quotes no error or path. */
  public String summary() {
    return Alerts.subject(pipeline, kind, "");
  }
}
