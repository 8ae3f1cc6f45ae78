package dev.sluice.run;

import dev.sluice.alert.Alerts;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Planner;
import dev.sluice.plan.RebuildPlanner;
import dev.sluice.plan.TickPlanner;
import dev.sluice.source.Drops;
import dev.sluice.support.SluiceException;
import dev.sluice.task.Attempts;
import dev.sluice.task.Host;
import dev.sluice.upkeep.Consistency;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import io.temporal.activity.Activity;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The activities that plan backfills and ticks.
 *
 * @param rebuilds like every step of a backfill that is under way, it forgives a mistake in the
 *     files
 */
public record PlanSteps(
    Attempts attempts,
    Planner planner,
    RebuildPlanner rebuilds,
    TickPlanner ticks,
    Drops drops,
    Consistency consistency,
    Alerts alerts,
    Host host)
    implements BackfillActivities {
  @Override
  public Page planBackfill(BackfillRequest request, int limit) {
    return attempts.run(
        "plan the backfill",
        () ->
            request.underWay()
                ? alerting(request, () -> page(planner.forgiving(), request, limit))
                : page(planner, request, limit));
  }

  @Override
  public @Nullable RunRequest planRebuild(
      BackfillRequest request, Batch batch, List<String> rebuilt) {
    return attempts
        .run(
            "plan what is left to rebuild",
            () -> alerting(request, () -> rebuilds.next(request, batch, rebuilt)))
        .map(RebuildPlanner.Planned::request)
        .orElse(null);
  }

  @Override
  public TickPlan planTick(Work work, Instant time, @Nullable Instant since) {
    return attempts.run(
        "plan the tick",
        () -> {
          Pipeline pipeline = planner.check(work);
          consistency.require(pipeline, work);
          return pipeline.hasDrop()
              ? ticks.planDrops(pipeline, drops.look(pipeline, false).due(), time, host.isIndexed())
              : ticks.plan(work, time, since, host.isIndexed());
        });
  }

  private Page page(Planner reader, BackfillRequest request, int limit) {
    try {
      Path unused = reader.pipelines().library().folder(request.work().pipeline());
    } catch (SluiceException e) {
      throw reader.pipelines().version().isPresent()
          ? e
          : SluiceException.invalid(
                  e.getMessage()
                      + "\n"
                      + "A worker looked in its own folder. If it lacks the project's files, run:"
                      + " sluice deploy")
              .causedBy(e);
    }
    Pipeline pipeline = reader.check(request.work());
    consistency.require(pipeline, request.work());
    if (!request.underWay() && Drops.areSought(pipeline, request.work())) {
      Window due = drops.look(pipeline, true).due();
      return reader.page(
          new BackfillRequest(
              request.work(), due, request.parallel(), request.newestFirst(), request.owner()),
          limit,
          host.isIndexed());
    }
    return reader.page(request, limit, host.isIndexed());
  }

  private <T> T alerting(BackfillRequest request, Supplier<T> step) {
    String workflow = Activity.getExecutionContext().getInfo().getWorkflowRunId();
    return FailureAlert.around(alerts, attempts, request.work(), request.range(), workflow, step);
  }
}
