package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One step of a plan.
 *
 * @param activity the activity type, which the Temporal Web UI shows beside the name
 * @param after the tasks that must succeed first
 * @param done whether the run that this one resumes has completed it already
 * @param options absent if it has the defaults
 */
public record Task(
    String name,
    Kind kind,
    String activity,
    List<String> after,
    boolean done,
    @Nullable Options options) {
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

  /** The task that fetches a window's files. Every other task comes after it. */
  public static final String DOWNLOAD = "download";

  /** What a task makes. */
  public enum Kind {
    /** Raw copies of reference files, such as code lists. */
    REFERENCE,
    /** A table: staged by one activity, then checked and published by its gate. */
    TABLE,
    VIEW,
    /** A program that Sluice's worker starts. */
    COMMAND,
    /** An activity that another worker serves. */
    ACTIVITY
  }

  public Task asDone(boolean isDone) {
    return new Task(name, kind, activity, after, isDone, options);
  }

  boolean isSql() {
    return kind != Kind.COMMAND && kind != Kind.ACTIVITY;
  }

  int priority() {
    return requireNonNullElse(settings().priority(), 0);
  }

  Options settings() {
    return requireNonNullElse(options, Options.DEFAULT);
  }
}
