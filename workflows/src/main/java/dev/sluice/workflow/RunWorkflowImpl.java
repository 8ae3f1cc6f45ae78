package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Workflow;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Plans a run, carries out the plan, and records how it ended. */
public final class RunWorkflowImpl implements RunWorkflow {
  private final Inbox inbox = new Inbox();

  @Override
  public RunResult run(RunRequest request) {
    Workflow.registerListener(inbox);
    for (Handover from = request.handover(); ; from = null) {
      RunResult result = attempt(request.with(null), from);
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

  private RunResult attempt(RunRequest request, @Nullable Handover from) {
    RunActivities steps = Steps.run(request.window().label());
    try {
      RunPlan plan = from != null ? from.plan() : planInTurn(steps, request);
      if (plan == null) {
        return RunResult.unrecorded(Outcome.DONE, "Another run has done this window.", "");
      }
      Attributes attributes = new Attributes(plan.indexed());
      attributes.begin(request.work().pipeline(), request.window());
      TaskGraph graph = new TaskGraph(plan, inbox);
      graph.execute(from).ifPresent(handover -> Workflow.continueAsNew(request.with(handover)));
      RunResult result = Steps.regardless(() -> steps.finish(plan.run(), graph.problems()));
      attributes.end(result.outcome());
      if (result.alerts()) {
        Alerting.send();
      }
      for (BackfillRequest work :
          requireNonNullElse(result.followUps(), List.<BackfillRequest>of())) {
        // It is awaited, since a one-shot command ends with its runs. It reports its own failures.
        Progress unused = ChildBackfill.run("follow-up", work, request.batch().followUp());
      }
      return result;
    } catch (ActivityFailure e) {

      Problem problem = Problem.of("the run", e);
      if (isBusy(e)) {
        // The tick looks again, as it does for a late file, and keeps its deadline.
        return new RunResult(Outcome.DONE, problem.message(), 1, "", false, null);
      }
      if (problem.outcome() == Outcome.CANCELLED) {
        return RunResult.unrecorded(Outcome.CANCELLED, problem.message(), "");
      }
      return RunResult.unrecorded(
          Outcome.FAILED, problem.message(), Steps.regardless(steps::noteFailure));
    }
  }

  /** Waits while another run has the window, unless this one only keeps the pipeline current. */
  private static @Nullable RunPlan planInTurn(RunActivities steps, RunRequest request) {
    while (true) {
      try {
        return Steps.regardless(() -> steps.plan(request));
      } catch (ActivityFailure e) {
        if (!isBusy(e) || (request.batch().live() && request.work().rebuild() == null)) {
          throw e;
        }
      }
      Workflow.newActivityStub(RunActivities.class, Steps.patient(request.window().label()))
          .awaitTurn(request);
    }
  }

  private static boolean isBusy(ActivityFailure failure) {
    return failure.getCause() instanceof ApplicationFailure cause
        && Problem.BUSY.equals(cause.getType());
  }
}
