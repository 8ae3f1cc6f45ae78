package dev.sluice.console;

import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Intervals;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Cadence;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.status.Status;
import dev.sluice.support.Values;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A pipeline's intervals by local day, from the first day that has one to the last. */
public record Calendar(
    NavigableMap<LocalDate, Calendar.Day> days, Map<IntervalState, Long> totals) {
  /** The first of these that any interval has speaks for its day. */
  private static final List<IntervalState> WORST_FIRST =
      List.of(
          IntervalState.FAILED,
          IntervalState.BLOCKED,
          IntervalState.RUNNING,
          IntervalState.WAITING);

  /** A day, with the intervals that it lies in or holds. */
  public record Day(LocalDate date, Map<IntervalState, Long> intervals) {
    /** Returns the label of a state, or "partial" for a day that is done in part. */
    public String state() {
      return WORST_FIRST.stream()
          .filter(intervals::containsKey)
          .findFirst()
          .map(Values::label)
          .orElseGet(
              () ->
                  intervals.size() == 1
                      ? Values.label(intervals.keySet().iterator().next())
                      : "partial");
    }

    public String words() {
      return date + ": " + Display.counts(intervals);
    }
  }

  static Calendar of(Ledger ledger, Pipeline pipeline) {
    NavigableMap<LocalDate, Day> days = new TreeMap<>();
    Map<IntervalState, Long> totals = new EnumMap<>(IntervalState.class);
    Status.extent(ledger, pipeline)
        .ifPresent(
            extent -> {
              ZoneId zone = pipeline.cadence().zone();
              Map<Instant, Map<IntervalState, Long>> counted = new HashMap<>();
              for (Intervals.Tally tally : ledger.intervals().byDay(pipeline.name(), zone)) {
                IntervalState state =
                    Status.shown(pipeline, tally.example(), pipeline.enabledSources());
                counted
                    .computeIfAbsent(
                        tally.example().start(), day -> new EnumMap<>(IntervalState.class))
                    .merge(state, tally.intervals(), Long::sum);
                totals.merge(state, tally.intervals(), Long::sum);
              }
              addNotRun(
                  totals, pipeline.expectsEveryInterval() ? pipeline.cadence().count(extent) : 0);
              Cadence.parse("1d", zone, extent.from())
                  .intervals(extent)
                  .forEach(
                      day -> {
                        Map<IntervalState, Long> states = new EnumMap<>(IntervalState.class);
                        // A day in which no interval starts shows the one that it lies in.
                        Instant first = pipeline.cadence().ceiling(day.from());
                        Instant start =
                            day.contains(first) && extent.contains(first)
                                ? first
                                : pipeline.cadence().floor(day.from());
                        Window own = Window.dayAt(start, zone);
                        states.putAll(counted.getOrDefault(own.from(), Map.of()));
                        Instant from = pipeline.cadence().ceiling(own.from());
                        addNotRun(
                            states,
                            pipeline.expectsEveryInterval()
                                ? pipeline.cadence().count(new Window(from, own.to()))
                                : 0);
                        LocalDate date = Times.dayOf(day.from(), zone);
                        if (!states.isEmpty()) {
                          days.put(date, new Day(date, states));
                        }
                      });
            });
    return new Calendar(days, totals);
  }

  private static void addNotRun(Map<IntervalState, Long> states, long all) {
    long rest = all - states.values().stream().mapToLong(Long::longValue).sum();
    if (rest > 0) {
      states.merge(IntervalState.NOT_RUN, rest, Long::sum);
    }
  }

  public long count(IntervalState state) {
    return totals.getOrDefault(state, 0L);
  }

  /** Returns the months of each year, newest year first. */
  public NavigableMap<Integer, List<YearMonth>> years() {
    return days.keySet().stream()
        .map(YearMonth::from)
        .distinct()
        .collect(Collectors.groupingBy(YearMonth::getYear, TreeMap::new, Collectors.toList()))
        .descendingMap();
  }
}
