package dev.sluice.workflow;

import java.util.List;

/**
 * One step of a plan.
 *
 * @param activity the activity type, which the Temporal Web UI shows beside the name
 * @param after the tasks that must succeed first
 * @param done whether the run that this one resumes has completed it already
 */
public record Task(String name, Kind kind, String activity, List<String> after, boolean done) {
  /** The task that fetches a window's files. Every other task comes after it. */
  public static final String DOWNLOAD = "download";

  /** What a task makes. */
  public enum Kind {
    /** Raw copies of reference files, such as code lists. */
    REFERENCE,
    /** A table: staged by one activity, then checked and published by its gate. */
    TABLE,
    VIEW
  }
}
