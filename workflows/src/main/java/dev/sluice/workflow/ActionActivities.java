package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.activity.ActivityInterface;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The steps of tasks that are not SQL models. A task's name can be that of an item, as in {@code
 * fetch[3]}.
 */
@ActivityInterface
public interface ActionActivities {
  /**
   * What a mapped task runs over.
   *
   * @param letters an {@link Ending#letter} for each item, since an earlier run may have done some
   * @param instead how the task ends if there is no list
   */
  record Expansion(String letters, @Nullable Ending instead) {}

  /** A backfill of another pipeline, and whether its task waits for it. */
  record Launch(BackfillRequest request, boolean awaited) {}

  /** A person's answer to an approval. Without a task, it is for the run's only one. */
  record Answer(@Nullable String task, boolean approved, String reason) {}

  /**
   * Does a task's work. A sensor or an approval fails, to be tried again, for as long as it waits.
   *
   * <p>The methods named after kinds of task do the same. They exist because the Temporal Web UI
   * labels an activity with its type.
   */
  Ending execute(Run run, String task);

  default Ending sql(Run run, String task) {
    return execute(run, task);
  }

  default Ending http(Run run, String task) {
    return execute(run, task);
  }

  default Ending export(Run run, String task) {
    return execute(run, task);
  }

  default Ending plugin(Run run, String task) {
    return execute(run, task);
  }

  default Ending sensor(Run run, String task) {
    return execute(run, task);
  }

  default Ending approval(Run run, String task) {
    return execute(run, task);
  }

  /** Evaluates the task's {@code when}, and records it as skipped if that is false. */
  boolean condition(Run run, String task);

  Expansion expand(Run run, String task);

  Launch beginPipeline(Run run, String task);

  /** Ends the task of another worker's activity, with its result. */
  void keepOutput(Run run, String task, @Nullable JsonNode output);

  /** Records endings that no activity has seen. */
  void noteEndings(Run run, Map<String, Ending> endings);

  /**
   * Ends the task as a person has marked it, and fails if that was as failed. Returns null if
   * nobody has.
   */
  @Nullable Ending applyMark(Run run, String task);

  /** Records the answer, and returns its task. Returns null if the run has no such approval. */
  @Nullable String answer(Run run, Answer answer);
}
