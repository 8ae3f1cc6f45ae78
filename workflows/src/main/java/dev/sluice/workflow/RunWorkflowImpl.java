package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.failure.ChildWorkflowFailure;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.Workflow;
import java.util.List;

/** Plans a run, carries out the plan, and records how it ended. */
public final class RunWorkflowImpl implements RunWorkflow {
  @Override
  public RunResult run(RunRequest request) {
    while (true) {
      RunResult result = attempt(request);
      if (result.outcome() == Outcome.DONE) {
        return result;
      }
      if (result.outcome() == Outcome.CANCELLED) {
        throw new CanceledFailure(result.message());
      }
      if (!Steps.wasResetSince(result.recordedBy())) {
        throw Problem.failure(result.outcome(), result.message());
      }
    }
  }

  private static RunResult attempt(RunRequest request) {
    RunActivities steps = Steps.run(request.window().label());
    try {
      RunPlan plan = Steps.regardless(() -> steps.plan(request));
      if (plan == null) {
        return RunResult.unrecorded(Outcome.DONE, "Another run has done this window.", "");
      }
      Attributes attributes = new Attributes(plan.indexed());
      attributes.begin(request.work().pipeline(), request.window());
      List<Problem> problems = new TaskGraph(plan).execute();
      RunResult result = Steps.regardless(() -> steps.finish(plan.run(), problems));
      attributes.end(result.outcome());
      if (result.alerts()) {
        Alerting.send();
      }
      requireNonNullElse(result.followUps(), List.<BackfillRequest>of())
          .forEach(work -> followUp(work, request.batch()));
      return result;
    } catch (ActivityFailure e) {

      Problem problem = Problem.of("the run", e);
      return RunResult.unrecorded(
          Outcome.FAILED, problem.message(), Steps.regardless(steps::noteFailure));
    }
  }

  /** It is awaited, since a one-shot command ends with its runs. It reports its own failures. */
  private static void followUp(BackfillRequest request, Batch batch) {
    String id =
        String.join(
            "/",
            request.work().pipeline(),
            "follow-up",
            request.range().label(),
            Workflow.randomUUID().toString().substring(0, 6));
    try {
      Workflow.newUntypedChildWorkflowStub(
              BackfillWorkflow.TYPE, ChildWorkflowOptions.newBuilder().setWorkflowId(id).build())
          .execute(
              Progress.class,
              BackfillInput.of(request),
              new BackfillWorkflow.Carried(request, batch.followUp(), Progress.NONE));
    } catch (ChildWorkflowFailure e) {
      Workflow.getLogger(RunWorkflowImpl.class).info("The follow-up {} did not end as done", id, e);
    }
  }
}
