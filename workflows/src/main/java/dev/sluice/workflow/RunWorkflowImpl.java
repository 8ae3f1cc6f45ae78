package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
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
        return new RunResult(Outcome.DONE, "Another run has done this window.", 0, "", false);
      }
      Attributes attributes = new Attributes(plan.indexed());
      attributes.begin(request.work().pipeline(), request.window());
      List<Problem> problems = new TaskGraph(plan).execute();
      RunResult result = Steps.regardless(() -> steps.finish(plan.run(), problems));
      attributes.end(result.outcome());
      if (result.alerts()) {
        Alerting.send();
      }
      return result;
    } catch (ActivityFailure e) {

      Problem problem = Problem.of("the run", e);
      return new RunResult(
          Outcome.FAILED, problem.message(), 0, Steps.regardless(steps::noteFailure), false);
    }
  }
}
