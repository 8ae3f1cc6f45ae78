package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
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
      // A reset to the last workflow task replays the recorded failure under a new run id.
      // Whoever pressed Reset wants another attempt, not the same failure.
      String execution = Workflow.sideEffect(String.class, () -> Workflow.getInfo().getRunId());
      if (execution.equals(result.recordedBy())) {
        throw Problem.failure(result.outcome(), result.message());
      }
    }
  }

  private static RunResult attempt(RunRequest request) {
    String label = request.window().label();
    try {
      RunPlan plan = Steps.regardless(() -> Steps.run(label).plan(request));
      if (plan == null) {
        return new RunResult(Outcome.DONE, "Another run has done this window.", 0, "");
      }
      List<Problem> problems = new TaskGraph(plan).execute();
      return Steps.regardless(() -> Steps.run(label).finish(plan.run(), problems));
    } catch (ActivityFailure e) {
      throw Problem.headline(e);
    }
  }
}
