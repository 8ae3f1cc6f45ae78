package dev.sluice.client;

import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Problem;
import dev.sluice.workflow.Progress;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowException;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.ApplicationFailure;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A backfill, or a run of a job, on the server. It can be used while its client is open. */
public final class Backfill {
  private final Server server;
  private final String id;

  Backfill(Server server, String id) {
    this.server = server;
    this.id = id;
  }

  /** Returns its workflow's id. */
  public String id() {
    return id;
  }

  /** Returns how it stands now. That takes a few seconds if no worker is running. */
  public Status status() {
    WorkflowExecutionInfo found =
        server
            .describe(id)
            .orElseThrow(
                () -> new SluiceClientException("The server no longer has " + id + ".", null));
    if (found.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING
        || found.getStatus()
            == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW) {
      Optional<Progress> progress = server.progress(found.getExecution());
      return new Status(
          Status.State.RUNNING, progress.map(Backfill::runs), progress.map(Progress::firstProblem));
    }
    try {
      Progress progress = workflow().getResult(Progress.class);
      return new Status(Status.State.DONE, Optional.of(runs(progress)), Optional.empty());
    } catch (WorkflowFailedException e) {
      return notDone(e, found.getExecution());
    } catch (WorkflowException e) {
      throw server.explain(e);
    }
  }

  private Status notDone(WorkflowFailedException failure, WorkflowExecution execution) {
    Problem problem = Problem.causedBy(id, failure.getCause());
    if (problem.outcome() == Outcome.CANCELLED) {
      return new Status(
          Status.State.CANCELLED,
          server.progress(execution).map(Backfill::runs),
          Optional.of(problem.message()));
    }
    return new Status(
        problem.outcome() == Outcome.BLOCKED ? Status.State.BLOCKED : Status.State.FAILED,
        failure.getCause() instanceof ApplicationFailure cause && cause.getDetails().getSize() > 0
            ? Optional.of(runs(cause.getDetails().get(0, Progress.class)))
            : Optional.empty(),
        Optional.of(problem.message()));
  }

  /**
   * Waits for its end, whichever that is.
   *
   * @throws TimeoutException if it has not ended in time. It goes on.
   */
  public Status await(Duration longest) throws InterruptedException, TimeoutException {
    long millis = Math.max(1, TimeUnit.MILLISECONDS.convert(longest));
    try {
      workflow()
          .getResultAsync(millis, TimeUnit.MILLISECONDS, Progress.class)
          .get(millis, TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TimeoutException) {
        throw notEnded(longest);
      }
      if (!(e.getCause() instanceof WorkflowFailedException)) {
        throw server.explain(e);
      }
    } catch (TimeoutException e) {
      throw notEnded(longest);
    }
    return status();
  }

  private TimeoutException notEnded(Duration longest) {
    return new TimeoutException(
        "%s has not ended within %s, and goes on. Check that a worker is running."
            .formatted(id, longest));
  }

  /**
   * Asks it to stop, and returns at once. A run that has reached its first gate goes on to its end.
   * It does nothing to a backfill that has ended.
   */
  public void cancel() {
    try {
      workflow().cancel();
    } catch (WorkflowNotFoundException e) {
      return; // It has ended.
    } catch (WorkflowException e) {
      throw server.explain(e);
    }
  }

  private WorkflowStub workflow() {
    return server.client().newUntypedWorkflowStub(id);
  }

  private static Status.Runs runs(Progress progress) {
    return new Status.Runs(
        progress.total(),
        progress.done(),
        progress.blocked(),
        progress.failed(),
        progress.running(),
        progress.waiting());
  }

  @Override
  public String toString() {
    return id;
  }
}
