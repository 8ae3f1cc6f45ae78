package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One step of a plan.
 *
 * @param activity the activity type, which the Temporal Web UI shows beside the name
 * @param after its parents
 * @param done whether the run that this one resumes has completed it already
 * @param options absent if it has the defaults
 * @param flow absent if it runs once, when all its parents have succeeded
 * @param standing for a task that is done; absent if it simply succeeded
 */
public record Task(
    String name,
    Kind kind,
    String activity,
    List<String> after,
    boolean done,
    @Nullable Options options,
    @Nullable Flow flow,
    @Nullable Standing standing) {
  public Task(
      String name,
      Kind kind,
      String activity,
      List<String> after,
      boolean done,
      @Nullable Options options) {
    this(name, kind, activity, after, done, options, null, null);
  }

  /**
   * Whether and how often a task runs.
   *
   * @param conditional whether it has a {@code when}
   * @param maxParallel present if it is mapped over items
   * @param waits whether its activity is tried for as long as it takes, as a sensor's or an
   *     approval's is
   * @param keepsOutput whether another task uses the result of another worker's activity
   * @param awaits the parents whose outputs it uses, which it waits for whatever its rule
   */
  public record Flow(
      TriggerRule rule,
      boolean conditional,
      @Nullable Integer maxParallel,
      boolean allowFailure,
      boolean waits,
      boolean keepsOutput,
      List<String> awaits) {
    public static final Flow PLAIN =
        new Flow(TriggerRule.ALL_SUCCESS, false, null, false, false, false, List.of());
  }

  /**
   * How a task counts that is not run.
   *
   * @param firm whether that holds even if the download finds a new file
   */
  public record Standing(Set<Ending> endings, boolean firm) {}

  /**
   * How a task is tried. The queue and the input are for an activity that another worker serves.
   *
   * @param poolSize absent in the histories of releases that sent every waiter to its pool at once
   */
  public record Options(
      @Nullable Integer retries,
      @Nullable Duration retryDelay,
      @Nullable Duration timeout,
      @Nullable String pool,
      @Nullable String taskQueue,
      @Nullable Map<String, String> input,
      @Nullable Integer poolSize,
      @Nullable Integer priority) {
    public Options(
        @Nullable Integer retries,
        @Nullable Duration retryDelay,
        @Nullable Duration timeout,
        @Nullable String pool,
        @Nullable String taskQueue,
        @Nullable Map<String, String> input) {
      this(retries, retryDelay, timeout, pool, taskQueue, input, null, null);
    }

    static final Options DEFAULT = new Options(null, null, null, null, null, null);
  }

  /**
   * The task that fetches a window's files. Every other task comes after it, but for those that
   * write the files.
   */
  public static final String DOWNLOAD = "download";

  /** What a task makes. */
  public enum Kind {
    /** Raw copies of reference files, such as code lists. */
    REFERENCE,
    /** A table: staged by one activity, then checked and published by its gate. */
    TABLE,
    VIEW,
    /**
     * What Sluice's worker does in one activity: a program, a statement, a request or an approval.
     */
    COMMAND,
    /** An activity that another worker serves. */
    ACTIVITY,
    /** A backfill of another pipeline. */
    PIPELINE
  }

  /** Returns the name under which an item of a mapped task is run and recorded. */
  public static String itemName(String task, int item) {
    return task + "[" + item + "]";
  }

  /** Returns the task that a name is of, whether or not it names an item. */
  public static String withoutItem(String name) {
    int bracket = name.indexOf('[');
    return bracket < 0 ? name : name.substring(0, bracket);
  }

  public Task asDone(boolean isDone) {
    return new Task(name, kind, activity, after, isDone, options, flow, null);
  }

  public Task standing(Standing as) {
    boolean usual = as.equals(new Standing(Set.of(Ending.DONE), false));
    return new Task(name, kind, activity, after, true, options, flow, usual ? null : as);
  }

  /** Returns how the task counts if it is not to be run. */
  Optional<Set<Ending>> settled(boolean filesChanged) {
    Standing as = requireNonNullElse(standing, new Standing(Set.of(Ending.DONE), false));
    return done && (as.firm() || !filesChanged) ? Optional.of(as.endings()) : Optional.empty();
  }

  Flow control() {
    return requireNonNullElse(flow, Flow.PLAIN);
  }

  boolean isSql() {
    return kind == Kind.REFERENCE || kind == Kind.TABLE || kind == Kind.VIEW;
  }

  int priority() {
    return requireNonNullElse(settings().priority(), 0);
  }

  Options settings() {
    return requireNonNullElse(options, Options.DEFAULT);
  }
}
