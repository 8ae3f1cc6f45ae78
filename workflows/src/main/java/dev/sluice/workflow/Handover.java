package dev.sluice.workflow;

import java.util.List;
import java.util.Map;

/**
 * How far a run of many tasks has come, which it hands on when it continues as new.
 *
 * @param plan without its tasks, which are listed again
 * @param publishing whether a table has reached its gate
 * @param states a letter for each task
 * @param items the same for the items of each mapped task that is under way, by its position
 */
public record Handover(
    RunPlan plan,
    Sources sources,
    boolean publishing,
    String states,
    Map<Integer, String> items,
    List<Problem> problems) {
  /** What has come of the download. */
  public enum Sources {
    /** The tasks that write the sources' files have not all ended. */
    PENDING,
    /** One of those has failed, so nothing was downloaded. */
    NOT_WRITTEN,
    UNCHANGED,
    /** There is a file that undoes the work of earlier runs. */
    CHANGED
  }
}
