package dev.sluice.status;

import com.google.common.collect.Comparators;
import dev.sluice.ledger.Account;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Cadence;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a pipeline stands over a span of time.
 *
 * @param zone in which people are shown its times
 * @param ofJob whether each of its intervals is one run of a job
 * @param intervals how many are in each state
 * @param gaps the stretches that are not done, oldest first
 * @param accounts the row account of each source
 * @param absentFiles for each source, since an interval is done if any of its sources had a file
 * @param newestDone the end of the newest interval that is done
 * @param problems the runs that left an interval failed or blocked
 */
public record Status(
    String pipeline,
    ZoneId zone,
    boolean ofJob,
    Window range,
    Map<IntervalState, Long> intervals,
    List<Gap> gaps,
    SortedMap<String, Account> accounts,
    Map<String, Integer> absentFiles,
    @Nullable Instant newestDone,
    List<RunRow> problems) {

  /** Adjacent intervals in one state. */
  public record Gap(Window window, IntervalState state, long intervals) {}

  /** Returns the time from the pipeline's first interval that was ever run to its last. */
  public static Optional<Window> extent(Ledger ledger, Pipeline pipeline) {
    return ledger.intervals().extent(pipeline.name()).map(pipeline.cadence()::cover);
  }

  /** Returns the status of a pipeline that has no interval in the ledger. */
  public static Status never(String pipeline) {
    return new Status(
        pipeline,
        ZoneOffset.UTC,
        false,
        Window.ALWAYS,
        noIntervals(),
        List.of(),
        new TreeMap<>(),
        Map.of(),
        null,
        List.of());
  }

  private static Map<IntervalState, Long> noIntervals() {
    Map<IntervalState, Long> counts = new EnumMap<>(IntervalState.class);
    Stream.of(IntervalState.values()).forEach(state -> counts.put(state, 0L));
    return counts;
  }

  public static Status of(Ledger ledger, Pipeline pipeline, Window asked) {
    return of(ledger, pipeline, asked, pipeline.enabledSources());
  }

  /** {@code sources} are those that an interval needs, if it is to count as done. */
  public static Status of(
      Ledger ledger, Pipeline pipeline, Window asked, List<Source.Files> sources) {
    Window range = pipeline.cadence().cover(asked);
    Timeline timeline = new Timeline(pipeline.cadence(), range.from());
    Set<String> troubled = new LinkedHashSet<>();
    ledger
        .intervals()
        .forEach(
            pipeline.name(),
            range,
            row -> {
              timeline.passTo(row.start(), pipeline.hasDrop());
              timeline.extend(
                  pipeline.cadence().intervalAt(row.start()).to(), shown(pipeline, row, sources));
              if (pipeline.isJob()) {
                troubled.clear(); // A job stands as its latest run does.
              }
              if (row.state().needsRetry() && row.runId() != null) {
                troubled.add(row.runId());
              }
            });
    timeline.passTo(range.to(), pipeline.hasDrop());

    Map<IntervalState, Long> counts = noIntervals();
    timeline.stretches.forEach(
        stretch -> counts.merge(stretch.state(), stretch.intervals(), Long::sum));
    return new Status(
        pipeline.name(),
        pipeline.cadence().zone(),
        pipeline.isJob(),
        range,
        counts,
        timeline.stretches.stream()
            .filter(stretch -> stretch.state() != IntervalState.DONE)
            .toList(),
        ledger.accounts().totals(pipeline.name(), pipeline.accountedTables(), range),
        ledger.files().count(pipeline.name(), range, RawFile.State.ABSENT),
        timeline.stretches.stream()
            .filter(stretch -> stretch.state() == IntervalState.DONE)
            .map(stretch -> stretch.window().to())
            .max(Comparator.naturalOrder())
            .orElse(null),
        troubled.stream().flatMap(id -> ledger.runs().find(id).stream()).toList());
  }

  /** What was polled is a sample, so the interval still waits for its file. */
  public static IntervalState shown(
      Pipeline pipeline, IntervalRow row, List<Source.Files> sources) {
    IntervalState state =
        row.stateFor(
            sources.stream()
                .filter(source -> source.wants(row.start()))
                .map(Source::name)
                .toList());
    return state != row.state() && pipeline.hasStream() ? IntervalState.WAITING : state;
  }

  public Status withProblems(UnaryOperator<RunRow> change) {
    return new Status(
        pipeline,
        zone,
        ofJob,
        range,
        intervals,
        gaps,
        accounts,
        absentFiles,
        newestDone,
        problems.stream().map(change).toList());
  }

  public long count(IntervalState state) {
    return intervals.getOrDefault(state, 0L);
  }

  public Account total() {
    return accounts.values().stream().reduce(Account.NONE, Account::plus);
  }

  /** Stretches that follow one another with nothing between. */
  private static final class Timeline {
    final List<Gap> stretches = new ArrayList<>();
    private final Cadence cadence;
    private Instant end;

    Timeline(Cadence cadence, Instant start) {
      this.cadence = cadence;
      this.end = start;
    }

    /**
     * Passes over intervals that the ledger lacks. Where files come when they will, none of those
     * is missing.
     */
    void passTo(Instant to, boolean nothingIsMissing) {
      if (nothingIsMissing) {
        end = Comparators.max(end, to);
      } else {
        extend(to, IntervalState.NOT_RUN);
      }
    }

    void extend(Instant to, IntervalState state) {
      if (!to.isAfter(end)) {
        return;
      }
      if (cadence.isOfJob()) {
        // Nothing is missing between two runs.
        if (state != IntervalState.NOT_RUN) {
          stretches.add(new Gap(new Window(end, to), state, 1));
        }
        end = to;
        return;
      }
      int last = stretches.size() - 1;
      Instant from =
          last >= 0
                  && stretches.get(last).state() == state
                  && stretches.get(last).window().to().equals(end)
              ? stretches.remove(last).window().from()
              : end;
      Window window = new Window(from, to);
      stretches.add(new Gap(window, state, cadence.count(window)));
      end = to;
    }
  }
}
