package dev.sluice.plan;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a run is to do. {@link Work} says the same in the form that workflow histories keep. */
public sealed interface Goal {
  static Goal of(Work work) {
    if (work.rebuild() != null) {
      return new Rebuild(work.rebuild(), work.retry() != null);
    }
    if (work.stale()) {
      return new Stale();
    }
    if (work.catchUp() != null) {
      return new CatchUp(work.catchUp(), work.recheck());
    }
    if (work.imported()) {
      return new Import();
    }
    return work.retry() != null
        ? new Retry(work.rerun())
        : new Load(work.rerun() || work.only() != null, work.recheck());
  }

  /** Tells whether an interval needs a run. {@code row} is absent if it has never had one. */
  boolean includes(Selection selection, Window interval, @Nullable IntervalRow row);

  /** Tells whether the slices of the run's window are built even if nothing on record has moved. */
  default boolean rebuildsWhatIsFresh() {
    return true;
  }

  /** Tells whether the slices of the run's window are rebuilt for an edit of SQL or of a lookup. */
  default boolean takesEdits() {
    return true;
  }

  /** Tells whether a table is built anew. */
  default boolean refreshes(Pipeline pipeline, TableName table) {
    return false;
  }

  /** Returns the stale slices of a model that the run takes on wherever they lie. */
  default List<StaleSlice> beyondItsWindow(
      Ledger ledger,
      Pipeline pipeline,
      Staleness staleness,
      Model model,
      Instant since,
      @Nullable Window own) {
    return List.of();
  }

  /** Runs what is missing or failed. */
  record Load(boolean rerun, boolean recheck) implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      if (!selection.canHaveFiles(interval, row)) {
        return false;
      }
      List<String> expected = selection.expectedSources(interval);
      if (row == null
          || !row.stateFor(expected).isSettled()
          || (rerun
              ? row.state() == IntervalState.DONE
              : selection.isPulledAgain(interval, recheck))) {
        return true;
      }
      // That one place lacked a file says nothing about another. A rerun keeps to raw, though.
      return expected.stream()
          .anyMatch(
              source ->
                  !row.hasFileOf(source)
                      && (recheck || (!rerun && !selection.wasSoughtHere(source, row))));
    }
  }

  /** Runs the intervals whose files were imported or collected. */
  record Import() implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      return row != null && row.state() == IntervalState.NOT_RUN;
    }
  }

  /** Resumes failed and blocked intervals, and with {@code alsoDone} those that are done. */
  record Retry(boolean alsoDone) implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      return row != null
          && selection.canHaveFiles(interval, row)
          && (row.state().needsRetry()
              || (alsoDone && (row.isLoaded() || row.settled().containsValue(IntervalRow.STORED))));
    }
  }

  /** Runs what a schedule has left behind. */
  record CatchUp(Work.CatchUp limits, boolean recheck) implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      List<String> expected = selection.expectedSources(interval);
      return selection.canHaveFiles(interval, row)
          && switch (row == null ? IntervalState.NOT_RUN : row.stateFor(expected)) {
            case NOT_RUN, FAILED -> !interval.from().isBefore(limits.lackingFrom());
            case WAITING -> true;
            case DONE, ABSENT ->
                selection.isPulledAgain(interval, recheck)
                    || ((recheck || !interval.from().isBefore(limits.absentFrom()))
                        && !expected.stream().allMatch(requireNonNull(row)::hasFileOf));
            case RUNNING, BLOCKED -> false;
          };
    }
  }

  /**
   * Rebuilds the stale slices of the intervals that are done, and resumes such rebuilds that were
   * stopped.
   */
  record Stale() implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      return row != null
          && row.isLoaded()
          && (row.state() == IntervalState.DONE
              ? selection.hasStaleSlices(interval)
              : selection.wasStoppedWhileStale(row));
    }

    @Override
    public boolean rebuildsWhatIsFresh() {
      return false;
    }
  }

  /** Rebuilds slices of any time in one run, for which one loaded interval stands in the ledger. */
  record Rebuild(Work.Rebuild what, boolean isRetry) implements Goal {
    @Override
    public boolean includes(Selection selection, Window interval, @Nullable IntervalRow row) {
      return row != null && row.isLoaded();
    }

    @Override
    public boolean rebuildsWhatIsFresh() {
      return isRetry;
    }

    @Override
    public boolean takesEdits() {
      return isRetry || !what.fullRefresh().isEmpty();
    }

    @Override
    public boolean refreshes(Pipeline pipeline, TableName table) {
      return what.fullRefresh().stream()
          .map(TableName::parse)
          .anyMatch(named -> named.equals(table) || pipeline.descendants(named).contains(table));
    }

    @Override
    public List<StaleSlice> beyondItsWindow(
        Ledger ledger,
        Pipeline pipeline,
        Staleness staleness,
        Model model,
        Instant since,
        @Nullable Window own) {
      List<StaleSlice> slices = new ArrayList<>(staleness.due(model, since, own));
      Window range = what.staleIn();
      if (range != null) {
        Window ofIntervals =
            ledger.intervals().extent(pipeline.name()).map(pipeline.cadence()::cover).orElse(range);
        // Late events can lie before the first interval or after the last, where a range would not
        // reach them.
        List<Window> times =
            List.of(
                new Window(Window.ALWAYS.from(), ofIntervals.from()),
                range,
                new Window(ofIntervals.to(), Window.ALWAYS.to()));
        Window.join(times).forEach(time -> slices.addAll(staleness.unclaimed(model, time, own)));
      }
      return slices.stream().distinct().toList();
    }
  }
}
