package dev.sluice.run;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.Incidents;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.plan.Planner;
import dev.sluice.source.Collector;
import dev.sluice.source.Places;
import dev.sluice.source.Poller;
import dev.sluice.source.RawArchive;
import dev.sluice.source.StreamState;
import dev.sluice.support.Scratch;
import dev.sluice.support.Words;
import dev.sluice.task.Attempts;
import dev.sluice.task.Host;
import dev.sluice.task.Limits;
import dev.sluice.upkeep.Consistency;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.CollectorActivities;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** The activities of a collector. */
public record CollectorSteps(
    Attempts attempts,
    RawArchive raw,
    Places places,
    Scratch scratch,
    Planner planner,
    Consistency consistency,
    Alerts alerts,
    Limits limits,
    Host host)
    implements CollectorActivities {
  /** Older intervals that failed are left to the schedule, or to a person. */
  private static final Duration LOOK_BACK = Duration.ofDays(1);

  private static final int MOST_RUNS_IN_A_ROUND = 5;

  @Override
  public void collect(Work work) {
    attempts.runUntilStopped(
        "collect " + work.pipeline(),
        () -> {
          try (Scratch own = scratch.child()) {
            Pipeline pipeline = planner.pipelines().current(work.pipeline(), work.vars());
            if (pipeline.stream() instanceof Source.Poll) {
              new Poller(raw, places, own, pipeline).run(limits.retryDelay());
            } else {
              new Collector(raw, places, own, pipeline).run(limits.retryDelay());
            }
          }
        });
  }

  @Override
  public Round planRound(Work work, Instant since) {
    return attempts.run(
        "plan the runs of " + work.pipeline(),
        () -> {
          Pipeline pipeline = planner.pipelines().current(work.pipeline(), work.vars());
          consistency.require(pipeline, work);
          StreamState.of(raw.ledger(), pipeline).noteVars(work.vars());

          watch(pipeline, since);
          Window recent = new Window(raw.clock().instant().minus(LOOK_BACK), raw.clock().instant());
          // Files that a pipeline has beside its stream are not the collector's to fetch.
          Work landed =
              !pipeline.isOnlyAStream()
                  ? work.importing()
                  : work.catchingUp(
                      new Work.CatchUp(pipeline.cadence().floor(recent.from()), recent.to()));
          BackfillActivities.Page page =
              planner.page(
                  new BackfillRequest(landed, recent, 1, true, null),
                  MOST_RUNS_IN_A_ROUND,
                  host.isIndexed());
          return new Round(landed, page, pipeline.stream().batching().cadence(), alerts.anyDue());
        });
  }

  private void watch(Pipeline pipeline, Instant since) {
    StreamState state = StreamState.of(raw.ledger(), pipeline);
    Optional<Instant> landed = state.landedAt().filter(since::isBefore);
    Instant last = landed.orElse(since);
    Duration silence = Duration.between(last, raw.clock().instant());
    if (silence.compareTo(state.source().batching().alertAfter()) > 0) {
      String message = "No record has come for " + Words.roughly(silence) + ". " + state.trouble();
      alerts.raise(
          pipeline.name(), Incidents.Kind.SILENT, Window.ALWAYS, last.toString(), message.strip());
    } else if (landed.isPresent()) {
      alerts.clear(pipeline.name(), Incidents.Kind.SILENT, "Records are coming again.");
    }
    state
        .lost()
        .ifPresent(
            lost ->
                alerts.tell(
                    pipeline.name() + " has a gap",
                    "The source no longer had the events of " + lost + "."));
  }
}
