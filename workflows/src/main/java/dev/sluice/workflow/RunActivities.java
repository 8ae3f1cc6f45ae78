package dev.sluice.workflow;

import io.temporal.activity.Activity;
import io.temporal.activity.ActivityInterface;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The steps of a run. Each can be repeated, or run beside a frozen copy of itself, safely. */
@ActivityInterface
public interface RunActivities {
  /**
   * Claims the window's intervals in the ledger. Returns null if none of them needs running. Fails
   * with {@link Problem#BUSY} if the pipeline has commands, and another run has some of the window.
   */
  @Nullable RunPlan plan(RunRequest request);

  /** Fails, to be tried again, for as long as another run has some of the window. */
  default void awaitTurn(RunRequest request) {}

  /**
   * Returns the plan's tasks from position {@code from} on, or as many of them as a payload holds.
   */
  default List<Task> listTasks(Run run, int from) {
    throw Problem.failure(Problem.FAILED, "This worker cannot list a run's tasks.");
  }

  /**
   * Tells whether what the window depends on is there, as {@link #download} does before it fetches
   * anything.
   */
  default boolean ready(Run run) {
    return true;
  }

  Downloaded download(Run run);

  /** Fetches a reference source, unless raw has a fresh copy. */
  void fetchReference(Run run, String task);

  /**
   * Stages a table. Returns null if its inputs and SQL are those it was last built from.
   *
   * <p>The methods named after layers do the same. They exist because the Temporal Web UI labels an
   * activity with its type.
   */
  @Nullable StagedTable build(Run run, String table);

  default @Nullable StagedTable bronze(Run run, String table) {
    return build(run, table);
  }

  default @Nullable StagedTable silver(Run run, String table) {
    return build(run, table);
  }

  default @Nullable StagedTable gold(Run run, String table) {
    return build(run, table);
  }

  default @Nullable StagedTable lookups(Run run, String table) {
    return build(run, table);
  }

  default @Nullable StagedTable datamart(Run run, String table) {
    return build(run, table);
  }

  /** Checks a staged table and publishes it, or fails with {@link Problem#BLOCKED}. */
  GateResult gate(Run run, String table, StagedTable staged);

  void view(Run run, String view);

  /** Writes the audit tables, then gives each claimed interval its final state. */
  RunResult finish(Run run, List<Problem> problems);

  /** Returns the Temporal run id that it is called under, for a failure with no other record. */
  default String noteFailure() {
    return Activity.getExecutionContext().getInfo().getWorkflowRunId();
  }
}
