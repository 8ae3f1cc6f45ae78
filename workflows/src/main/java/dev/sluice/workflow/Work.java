package dev.sluice.workflow;

import java.time.Instant;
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
 * @param catchUp run only what a schedule has left behind
 * @param stale run only what was built with other SQL, and of that only the changed models and what
 *     follows them
 * @param rebuild work on whole tables, which the run's interval only stands for in the ledger
 * @param only run just some tasks, also where they are done
 */
public record Work(
    String pipeline,
    Map<String, String> vars,
    boolean rerun,
    boolean recheck,
    boolean imported,
    @Nullable Retry retry,
    @Nullable CatchUp catchUp,
    boolean stale,
    @Nullable Rebuild rebuild,
    @Nullable Only only) {
  public Work(
      String pipeline,
      Map<String, String> vars,
      boolean rerun,
      boolean recheck,
      boolean imported,
      @Nullable Retry retry,
      @Nullable CatchUp catchUp,
      boolean stale,
      @Nullable Rebuild rebuild) {
    this(pipeline, vars, rerun, recheck, imported, retry, catchUp, stale, rebuild, null);
  }

  /** Some tasks, and perhaps all that come before them or after them. */
  public record Only(List<String> tasks, boolean upstream, boolean downstream) {}

  public Work(
      String pipeline,
      Map<String, String> vars,
      boolean rerun,
      boolean recheck,
      boolean imported,
      @Nullable Retry retry,
      @Nullable CatchUp catchUp,
      boolean stale) {
    this(pipeline, vars, rerun, recheck, imported, retry, catchUp, stale, null);
  }

  /**
   * Rebuilds, in one run, the slices of any time whose parents' rows have changed.
   *
   * @param fullRefresh also builds these tables anew, and those that follow them
   * @param staleIn also rebuilds what is stale for any other reason in this time, or in a time that
   *     has no interval
   */
  public record Rebuild(List<String> fullRefresh, @Nullable Window staleIn) {
    /**
     * Tells whether a person asked for it. If not, it only follows other runs, and repeats none of
     * their commands.
     */
    public boolean wasAskedFor() {
      return staleIn != null || !fullRefresh.isEmpty();
    }
  }

  /**
   * Where a retry starts, and what it lets through.
   *
   * @param task redo this task and all downstream of it, even where they succeeded
   * @param accept checks whose failure is to be overridden
   * @param reason why, for the audit table
   */
  public record Retry(@Nullable String task, List<String> accept, @Nullable String reason) {}

  /**
   * Takes up waiting intervals, and leaves blocked ones to a person.
   *
   * @param lackingFrom also those from this time on that failed or were never run
   * @param absentFrom also those from this time on whose files were absent
   */
  public record CatchUp(Instant lackingFrom, Instant absentFrom) {
    public static final CatchUp ONLY_WAITING = new CatchUp(Window.ALWAYS.to(), Window.ALWAYS.to());
  }

  public static Work missing(String pipeline, Map<String, String> vars) {
    return of(pipeline, vars, false, false);
  }

  public static Work of(String pipeline, Map<String, String> vars, boolean rerun, boolean recheck) {
    return new Work(pipeline, vars, rerun, recheck, false, null, null, false);
  }

  public Work limitedTo(@Nullable Only some) {
    return new Work(pipeline, vars, rerun, recheck, imported, retry, catchUp, stale, rebuild, some);
  }

  public Work importing() {
    return new Work(pipeline, vars, rerun, recheck, true, retry, catchUp, stale, rebuild, only);
  }

  public Work retrying(@Nullable Retry how) {
    return new Work(pipeline, vars, rerun, recheck, imported, how, catchUp, stale, rebuild, only);
  }

  public Work catchingUp(CatchUp how) {
    return new Work(pipeline, vars, rerun, recheck, imported, retry, how, stale, rebuild, only);
  }

  public Work onlyStale() {
    return new Work(pipeline, vars, rerun, recheck, imported, retry, catchUp, true, rebuild, only);
  }

  public Work rebuilding(@Nullable Rebuild what) {
    return new Work(pipeline, vars, rerun, recheck, imported, retry, catchUp, stale, what, only);
  }

  /** Tells whether it keeps to what raw holds, and fetches no interval's file. */
  public boolean keepsToRaw() {
    return imported || stale || rebuild != null;
  }

  /** Tells whether it goes on from the tasks and variables of each interval's last run. */
  public boolean resumes() {
    return retry != null || stale || rebuild != null;
  }

  /** Tells whether a file that was absent for this interval is to be looked for again. */
  public boolean rechecks(Instant interval) {
    return recheck || (catchUp != null && !interval.isBefore(catchUp.absentFrom));
  }
}
