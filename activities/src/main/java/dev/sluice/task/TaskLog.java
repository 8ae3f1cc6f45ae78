package dev.sluice.task;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.TaskList;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import java.time.Clock;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Notes in the ledger when a run's tasks start and end. */
public record TaskLog(Ledger ledger, Pipelines pipelines, Clock clock) {
  public Pipeline start(Run run, String task) {
    Pipeline pipeline = pipelines.of(run);
    ledger.tasks().start(run.id(), task, TaskList.fingerprint(pipeline, task), clock.instant());
    return pipeline;
  }

  /** Records the end of a task that may have no entry yet. */
  public void end(Run run, String task, Tasks.State state) {
    end(run, task, TaskList.fingerprint(pipelines.of(run), Task.withoutItem(task)), state);
  }

  void end(Run run, String task, String fingerprint, Tasks.State state) {
    Instant now = clock.instant();
    if (ledger.tasks().find(run.id(), task).isPresent()) {
      ledger.tasks().finish(run.id(), task, state, null, now);
    } else {
      ledger.tasks().put(run.id(), new Tasks.Entry(task, state, fingerprint, null, now, now));
    }
  }

  public void done(Run run, String task, @Nullable Long rows) {
    ledger.tasks().finish(run.id(), task, Tasks.State.DONE, rows, clock.instant());
  }
}
