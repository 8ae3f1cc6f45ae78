package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.api.enums.v1.ParentClosePolicy;
import io.temporal.common.SearchAttributeKey;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.ChildWorkflowFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.ChildWorkflowStub;
import io.temporal.workflow.Promise;
import io.temporal.workflow.TimerOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Waits on timers alone, so a late file holds no worker slot. */
public final class TickWorkflowImpl implements TickWorkflow {
  private static final String EXAMPLE = "{\"pipeline\":\"gdelt\"}";
  private static final SearchAttributeKey<OffsetDateTime> SCHEDULED_AT =
      SearchAttributeKey.forOffsetDateTime("TemporalScheduledStartTime");

  /**
   * A tick that the server started later than this after its time is part of a backfill, unless it
   * is the latest: then it was missed in an outage or a pause.
   */
  private static final Duration ON_TIME = Duration.ofMinutes(1);

  /** After this many looks, the time between two doubles. That bounds the history. */
  private static final int LOOKS_AT_ONE_PACE = 20;

  @Override
  public Progress run(@Nullable JsonNode json) {
    TypedInput input =
        TypedInput.of(json, List.of("pipeline", "vars", "since"), List.of(), EXAMPLE);
    Work work = Work.missing(input.requiredText("pipeline"), input.textMap("vars"));
    Instant since = input.text("since") == null ? null : input.time("since");
    OffsetDateTime scheduled = Workflow.getTypedSearchAttributes().get(SCHEDULED_AT);
    Instant time = scheduled == null ? Steps.now() : scheduled.toInstant();
    Duration lateBy =
        Duration.between(
            time, Instant.ofEpochMilli(Workflow.getInfo().getRunStartedTimestampMillis()));
    boolean onTime = lateBy.compareTo(ON_TIME) < 0;

    BackfillActivities.TickPlan plan = plan(work, time, since);
    boolean live = onTime || plan.latest();
    Attributes attributes = new Attributes(plan.indexed());
    attributes.begin(work.pipeline(), plan.window());
    if (live) {
      Optional.ofNullable(plan.catchUp()).ifPresent(TickWorkflowImpl::startCatchUp);
    }
    Promise<Progress> own = Async.function(() -> runOwnWindow(work, plan, live));
    Instant deadline =
        onTime || plan.deadline() == null ? plan.deadline() : plan.deadline().plus(lateBy);
    if (live
        && deadline != null
        && !(Workflow.await(until(deadline), own::isCompleted) && own.get().waiting() == 0)) {
      Workflow.sleep(until(deadline));
      Alerting.raise(alerts -> alerts.missDeadline(work.pipeline(), plan.window(), deadline));
    }
    Progress progress = own.get();
    while (progress.outcome() != Outcome.DONE && Steps.wasReset()) {
      progress = runOwnWindow(work, plan, false);
    }
    attributes.end(progress.outcome());
    return progress.requireDone();
  }

  private static BackfillActivities.TickPlan plan(
      Work work, Instant time, @Nullable Instant since) {
    try {
      return Steps.plan(work, planner -> planner.planTick(work, time, since));
    } catch (ApplicationFailure e) {
      Alerting.raise(alerts -> alerts.failTick(work.pipeline(), e.getOriginalMessage()));
      throw e;
    }
  }

  private static Progress runOwnWindow(Work work, BackfillActivities.TickPlan plan, boolean live) {
    Workflow.sleep(until(plan.startAt()));
    BackfillRequest request =
        new BackfillRequest(
            work, plan.window(), BackfillRequest.DEFAULT_PARALLEL, false, null, true);
    for (int looks = 0; ; looks++) {
      Progress progress =
          plan.hasManyIntervals() ? lookInChild(request, live) : look(request, live);
      Duration pause = plan.poll().multipliedBy(1L << (looks / LOOKS_AT_ONE_PACE));
      if (!live
          || progress.waiting() == 0
          || progress.outcome() != Outcome.DONE
          || pause.compareTo(until(plan.waitUntil())) > 0) {
        return progress;
      }
      Workflow.newTimer(
              pause, TimerOptions.newBuilder().setSummary("waiting for the source").build())
          .get();
    }
  }

  /** A backfill takes any number of runs, and adds the same few events to this history. */
  private static Progress lookInChild(BackfillRequest request, boolean live) {
    Progress progress = ChildBackfill.run("tick", request, Batch.begin(null, live));
    CancellationScope.throwCanceled();
    return progress;
  }

  private static Progress look(BackfillRequest request, boolean live) {
    RunPool pool = new RunPool(Progress.NONE);
    pool.setParallel(request.parallel());
    BackfillActivities.Page page =
        Steps.plan(
            request.work(), planner -> planner.planBackfill(request, BackfillWorkflowImpl.PAGE));
    Batch batch = Batch.begin(null, live);
    pool.run(page, request.work(), batch);
    if (page.rebuilds()) {
      pool.rebuild(request, batch);
    }
    return pool.progress();
  }

  /** It has a fixed id, so one at most is going, and it outlives the tick. */
  private static void startCatchUp(BackfillRequest request) {
    ChildWorkflowStub backfill =
        Workflow.newUntypedChildWorkflowStub(
            BackfillWorkflow.TYPE,
            ChildWorkflowOptions.newBuilder()
                .setWorkflowId(
                    TaskQueues.scoped(
                        Workflow.getInfo().getTaskQueue(), request.work().pipeline() + "/catch-up"))
                .setParentClosePolicy(ParentClosePolicy.PARENT_CLOSE_POLICY_ABANDON)
                .build());
    Promise<Progress> unused =
        backfill.executeAsync(
            Progress.class,
            BackfillInput.of(request),
            new BackfillWorkflow.Carried(request, null, Progress.NONE));
    try {
      backfill.getExecution().get();
    } catch (ChildWorkflowFailure e) {
      Workflow.getLogger(TickWorkflowImpl.class).debug("An earlier catch-up is still going", e);
    }
  }

  private static Duration until(Instant time) {
    Duration left = Duration.between(Steps.now(), time);
    return left.isNegative() ? Duration.ZERO : left;
  }
}
