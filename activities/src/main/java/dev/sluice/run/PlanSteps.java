package dev.sluice.run;

import dev.sluice.plan.Planner;
import dev.sluice.plan.RebuildPlanner;
import dev.sluice.plan.TickPlanner;
import dev.sluice.task.Attempts;
import dev.sluice.task.Host;
import dev.sluice.upkeep.Consistency;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The activities that plan backfills and ticks.
 *
 * @param sweep closes the runs that have died
 */
public record PlanSteps(
    Attempts attempts,
    Planner planner,
    RebuildPlanner rebuilds,
    TickPlanner ticks,
    Consistency consistency,
    Host host,
    Runnable sweep)
    implements BackfillActivities {
  @Override
  public Page planBackfill(BackfillRequest request, int limit) {
    return attempts.run(
        "plan the backfill",
        () -> {
          consistency.require(planner.check(request.work()), request.work());
          return planner.page(request, limit, host.isIndexed());
        });
  }

  @Override
  public @Nullable RunRequest planRebuild(
      BackfillRequest request, Batch batch, List<String> rebuilt) {
    return attempts
        .run("plan what is left to rebuild", () -> rebuilds.next(request, batch, rebuilt))
        .map(RebuildPlanner.Planned::request)
        .orElse(null);
  }

  @Override
  public TickPlan planTick(Work work, Instant time, @Nullable Instant since) {
    return attempts.run(
        "plan the tick",
        () -> {
          consistency.require(planner.check(work), work);
          sweep.run();
          return ticks.plan(work, time, since, host.isIndexed());
        });
  }
}
