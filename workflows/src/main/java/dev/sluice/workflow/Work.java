package dev.sluice.workflow;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What to do with a pipeline's intervals. With every option off, that is to run what is missing or
 * failed.
 *
 * @param rerun also rebuild finished intervals, from raw
 * @param recheck also look again for files that were absent upstream
 * @param imported run only the intervals with imported files, and download none
 * @param retry run only failed and blocked intervals, from the task that stopped them
 */
public record Work(
    String pipeline,
    Map<String, String> vars,
    boolean rerun,
    boolean recheck,
    boolean imported,
    @Nullable Retry retry) {

  /**
   * Where a retry starts, and what it lets through.
   *
   * @param task redo this task and all downstream of it, even where they succeeded
   * @param accept checks whose failure is to be overridden
   * @param reason why, for the audit table
   */
  public record Retry(@Nullable String task, List<String> accept, @Nullable String reason) {}

  public static Work missing(String pipeline, Map<String, String> vars) {
    return new Work(pipeline, vars, false, false, false, null);
  }
}
