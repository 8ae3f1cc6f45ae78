package dev.sluice.workflow;

import java.util.Optional;
import java.util.Set;

/**
 * When a task runs, given how its parents ended. The names and meanings are Airflow's, and each
 * item of a mapped parent counts as a parent. A failure that is allowed counts as a success, but
 * for the two rules that look for failures.
 */
public enum TriggerRule {
  ALL_SUCCESS,
  ALL_FAILED,
  ALL_DONE,
  ALL_DONE_MIN_ONE_SUCCESS,
  ALL_SKIPPED,
  ONE_SUCCESS,
  ONE_FAILED,
  ONE_DONE,
  NONE_FAILED,
  NONE_FAILED_MIN_ONE_SUCCESS,
  NONE_SKIPPED,
  ALWAYS;

  /** Tells whether these endings of some parents are enough to run, whatever the others do. */
  boolean firesEarly(Set<Ending> seen) {
    return switch (this) {
      case ONE_SUCCESS, ONE_FAILED, ONE_DONE, ALWAYS -> verdict(seen).isEmpty();
      default -> false;
    };
  }

  /** Returns how the task ends without being run, or nothing if it runs. */
  public Optional<Ending> verdict(Set<Ending> seen) {
    boolean allowed = seen.contains(Ending.FAILED_ALLOWED);
    boolean success = seen.contains(Ending.DONE) || allowed;
    boolean failure = seen.contains(Ending.FAILED) || seen.contains(Ending.UPSTREAM_FAILED);
    boolean skip = seen.contains(Ending.SKIPPED);
    boolean upstreamFailed =
        switch (this) {
          case ALL_SUCCESS, NONE_FAILED, NONE_FAILED_MIN_ONE_SUCCESS -> failure;
          case ONE_SUCCESS -> !success && failure;
          case ALL_DONE_MIN_ONE_SUCCESS -> !success && !skip;
          default -> false;
        };
    boolean runs =
        switch (this) {
          case ALL_SUCCESS, NONE_SKIPPED, ALL_DONE_MIN_ONE_SUCCESS -> !skip;
          case ALL_FAILED -> !skip && !seen.contains(Ending.DONE);
          case ALL_SKIPPED -> !success && !failure;
          case ONE_SUCCESS, NONE_FAILED_MIN_ONE_SUCCESS -> success;
          case ONE_FAILED -> failure || allowed;
          case ONE_DONE -> success || seen.contains(Ending.FAILED);
          case ALL_DONE, NONE_FAILED, ALWAYS -> true;
        };
    return upstreamFailed
        ? Optional.of(Ending.UPSTREAM_FAILED)
        : runs ? Optional.empty() : Optional.of(Ending.SKIPPED);
  }
}
