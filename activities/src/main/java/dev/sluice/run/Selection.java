package dev.sluice.run;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.source.Places;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides from the ledger which intervals some work needs to run. */
record Selection(Pipeline pipeline, Work work, Map<String, String> origins, Staleness staleness) {
  static Selection of(Engine engine, Pipeline pipeline, Work work) {
    Map<String, String> origins = new HashMap<>();
    pipeline
        .enabledSources()
        .forEach(source -> origins.put(source.name(), Places.id(pipeline, source)));
    return new Selection(
        pipeline, work, origins, new Staleness(engine.ledger(), engine.pipelines(), pipeline));
  }

  /**
   * Returns what intervals must have in common, if one run is to go on from their earlier tasks.
   */
  Object resumed(@Nullable IntervalRow row) {
    return work.stale()
        ? staleness.of(row)
        : work.retry() == null || row == null ? "" : String.valueOf(row.runId());
  }

  boolean onlyWhatLanded() {
    return pipeline.isOnlyAStream();
  }

  boolean includes(Instant interval, @Nullable IntervalRow row) {
    if (work.stale()) {
      return staleness.of(row).isPresent();
    }
    // A stream's past cannot be fetched. An interval that was filled in as empty has no run.
    if (onlyWhatLanded() && (row == null || (row.runId() == null && row.state().isSettled()))) {
      return false;
    }
    List<String> expected = pipeline.expectedSources(interval);
    if (expected.isEmpty() && !origins.isEmpty() && !work.imported()) {
      return false; // Its files are excluded by name.
    }
    Work.CatchUp catchUp = work.catchUp();
    if (catchUp != null) {
      return switch (row == null ? IntervalState.NOT_RUN : row.stateFor(expected)) {
        case NOT_RUN, FAILED -> !interval.isBefore(catchUp.lackingFrom());
        case WAITING -> true;
        case DONE, ABSENT -> work.rechecks(interval) && lacksAFile(requireNonNull(row), expected);
        case RUNNING, BLOCKED -> false;
      };
    }
    if (work.imported()) {
      return row != null && row.state() == IntervalState.NOT_RUN;
    }
    if (work.retry() != null) {
      return row != null
          && (row.state().needsRetry()
              || (work.rerun() && row.settled().containsValue(IntervalRow.STORED)));
    }
    if (row == null
        || !row.stateFor(expected).isSettled()
        || (work.rerun() && row.state() == IntervalState.DONE)) {
      return true;
    }
    return expected.stream()
        .anyMatch(
            source -> looksAgain(row.settled().get(source), requireNonNull(origins.get(source))));
  }

  private static boolean lacksAFile(IntervalRow row, List<String> expected) {
    return expected.stream()
        .anyMatch(source -> !IntervalRow.STORED.equals(row.settled().get(source)));
  }

  /** That one place lacked a file says nothing about another. A rerun keeps to raw, though. */
  private boolean looksAgain(@Nullable String settled, String origin) {
    return !IntervalRow.STORED.equals(settled)
        && (work.recheck() || (!work.rerun() && !origin.equals(settled)));
  }
}
