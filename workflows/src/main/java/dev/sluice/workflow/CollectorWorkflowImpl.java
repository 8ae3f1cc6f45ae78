package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One long activity holds the connection, while rounds of runs follow each other beside it. */
public final class CollectorWorkflowImpl implements CollectorWorkflow {
  /** At some 25 events a round, a history stays under 4,000. */
  static final int ROUNDS = 150;

  private static final String EXAMPLE = "{\"pipeline\":\"wikimedia\"}";
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofMinutes(1);

  private final Batch batch = Batch.begin(null, true);

  @Override
  public void run(@Nullable JsonNode json) {
    TypedInput input = TypedInput.of(json, List.of("pipeline", "vars"), List.of("since"), EXAMPLE);
    Work work = Work.missing(input.requiredText("pipeline"), input.textMap("vars"));
    boolean continued = input.text("since") != null;
    Instant since = continued ? input.time("since") : Steps.now();
    CollectorActivities steps =
        Workflow.newActivityStub(CollectorActivities.class, Steps.options(work.pipeline()));
    if (!continued) {
      check(steps, work, since);
    }

    List<Promise<Void>> collecting = new ArrayList<>();
    CancellationScope connection =
        Workflow.newCancellationScope(
            () -> collecting.add(Async.procedure(() -> collect(steps, work))));
    connection.run();
    try {
      for (int round = 0; round < ROUNDS; round++) {
        Instant began = Steps.now();
        Duration left = round(steps, work, since).minus(Duration.between(began, Steps.now()));
        Workflow.sleep(left.isNegative() ? Duration.ZERO : left);
      }
    } catch (CanceledFailure e) {
      collecting.get(0).get();
      Steps.regardless(() -> round(steps, work, since)); // What landed last is not left behind.
      throw e;
    }
    connection.cancel();
    collecting.get(0).get();
    CancellationScope.throwCanceled();
    Workflow.continueAsNew(
        Map.of("pipeline", work.pipeline(), "vars", work.vars(), "since", since.toString()));
  }

  /** Bad input ends the workflow at its start. No later error does. */
  private static void check(CollectorActivities steps, Work work, Instant since) {
    try {
      steps.planRound(work, since);
    } catch (ActivityFailure e) {
      throw Problem.headline(e);
    }
  }

  private static void collect(CollectorActivities steps, Work work) {
    try {
      while (true) {
        try {
          steps.collect(work);
          CancellationScope.throwCanceled();
        } catch (ActivityFailure e) {
          Workflow.sleep(PAUSE_AFTER_FAILURE);
        }
      }
    } catch (CanceledFailure e) {
      Workflow.getLogger(CollectorWorkflowImpl.class).debug("The connection is closed", e);
    }
  }

  /** Returns the time from its start to the next round. */
  private Duration round(CollectorActivities steps, Work work, Instant since) {
    CollectorActivities.Round round;
    try {
      round = steps.planRound(work, since);
    } catch (ActivityFailure e) {
      CancellationScope.throwCanceled();
      Alerting.raise(
          alerts -> alerts.failTick(work.pipeline(), Problem.of("the round", e).message()));
      return PAUSE_AFTER_FAILURE;
    }
    if (round.alerts()) {
      Alerting.send();
    }
    RunPool pool = new RunPool(Progress.NONE);
    pool.setParallel(1);
    Batch ofRound = Batch.begin(null, true);
    pool.run(round.page(), round.work(), batch);
    if (round.page().rebuilds()) {
      try {
        pool.rebuild(new BackfillRequest(work, Window.ALWAYS, 1, false, null), ofRound);
      } catch (ApplicationFailure e) {
        Alerting.raise(alerts -> alerts.failTick(work.pipeline(), e.getOriginalMessage()));
      }
    }

    return round.cadence();
  }
}
