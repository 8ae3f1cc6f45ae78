package dev.sluice.workflow;

import org.jspecify.annotations.Nullable;

/**
 * The input of a run: adjacent intervals, a day's worth at most.
 *
 * @param handover absent unless the run has continued as new
 */
public record RunRequest(Work work, Window window, Batch batch, @Nullable Handover handover) {
  public RunRequest(Work work, Window window, Batch batch) {
    this(work, window, batch, null);
  }

  RunRequest with(@Nullable Handover next) {
    return new RunRequest(work, window, batch, next);
  }
}
