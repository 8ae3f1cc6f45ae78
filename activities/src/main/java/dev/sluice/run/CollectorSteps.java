package dev.sluice.run;

import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.Collector;
import dev.sluice.source.Poller;
import dev.sluice.source.StreamState;
import dev.sluice.support.Scratch;
import dev.sluice.support.Words;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.CollectorActivities;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The activities of a collector. */
public final class CollectorSteps implements CollectorActivities {
  /** Older intervals that failed are left to the schedule, or to a person. */
  private static final Duration LOOK_BACK = Duration.ofDays(1);

  private static final int MOST_RUNS_IN_A_ROUND = 5;

  private final Engine engine;
  private final Host host;
  private final Attempts attempts;

  public CollectorSteps(Engine engine, Host host) {
    this.engine = engine;
    this.host = host;
    this.attempts = new Attempts(engine);
  }

  @Override
  public void collect(Work work) {
    attempts.runUntilStopped(
        "collect " + work.pipeline(),
        () -> {
          try (Scratch scratch = engine.scratch().child()) {
            Pipeline pipeline = engine.pipelines().current(work.pipeline(), work.vars());
            if (pipeline.stream() instanceof Source.Poll) {
              new Poller(engine.raw(), engine.places(), scratch, pipeline)
                  .run(engine.limits().retryDelay());
            } else {
              new Collector(engine.raw(), engine.places(), scratch, pipeline)
                  .run(engine.limits().retryDelay());
            }
          }
        });
  }

  @Override
  public Round planRound(Work work, Instant since) {
    return attempts.run(
        "plan the runs of " + work.pipeline(),
        () -> {
          Pipeline pipeline = engine.pipelines().current(work.pipeline(), work.vars());
          StreamState.of(engine.ledger(), pipeline).noteVars(work.vars());
          List<RunRow> unused = new Recovery(engine).sweep(host);
          watch(pipeline, since);
          Window recent = new Window(engine.now().minus(LOOK_BACK), engine.now());
          // Files that a pipeline has beside its stream are not the collector's to fetch.
          Work landed =
              !pipeline.isOnlyAStream()
                  ? work.importing()
                  : work.catchingUp(
                      new Work.CatchUp(pipeline.cadence().floor(recent.from()), recent.to()));
          BackfillActivities.Page page =
              new Planner(engine)
                  .page(
                      new BackfillRequest(landed, recent, 1, true, null),
                      MOST_RUNS_IN_A_ROUND,
                      host.isIndexed());
          return new Round(
              landed, page, pipeline.stream().batching().cadence(), engine.alerts().anyDue());
        });
  }

  private void watch(Pipeline pipeline, Instant since) {
    StreamState state = StreamState.of(engine.ledger(), pipeline);
    Optional<Instant> landed = state.landedAt().filter(since::isBefore);
    Instant last = landed.orElse(since);
    Duration silence = Duration.between(last, engine.now());
    if (silence.compareTo(state.source().batching().alertAfter()) > 0) {
      String message = "No record has come for " + Words.roughly(silence) + ". " + state.trouble();
      engine
          .alerts()
          .raise(
              pipeline.name(),
              Incidents.Kind.SILENT,
              Window.ALWAYS,
              last.toString(),
              message.strip());
    } else if (landed.isPresent()) {
      engine.alerts().clear(pipeline.name(), Incidents.Kind.SILENT, "Records are coming again.");
    }
    state
        .lost()
        .ifPresent(
            lost ->
                engine
                    .alerts()
                    .tell(
                        pipeline.name() + " has a gap",
                        "The source no longer had the events of " + lost + "."));
  }
}
