package dev.sluice.cli;

import com.google.common.collect.Lists;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The backfill that a command asks for. */
record Job(Work work, Window range, int parallel, boolean newestFirst) {
  private static final int RUNS_PER_LEG = 50;

  BackfillRequest request(@Nullable String owner) {
    return new BackfillRequest(work, range, parallel, newestFirst, owner);
  }

  /**
   * Cuts the job into shorter ones, to be run one after the other. Temporal's in-process server
   * forgets no history and slows with each, so every leg gets a new one.
   *
   * @param windows the job's runs, in their order
   */
  List<Job> legs(List<Window> windows) {
    return windows.size() <= RUNS_PER_LEG
        ? List.of(this)
        : Lists.partition(windows, Math.max(RUNS_PER_LEG, 2 * parallel)).stream()
            .map(leg -> new Job(work, Window.span(leg), parallel, newestFirst))
            .toList();
  }
}
