package dev.sluice.task;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.TaskList;
import dev.sluice.workflow.Run;
import java.time.Clock;
import org.jspecify.annotations.Nullable;

/** Notes in the ledger when a run's tasks start and end. */
public record TaskLog(Ledger ledger, Pipelines pipelines, Clock clock) {
  public Pipeline start(Run run, String task) {
    Pipeline pipeline = pipelines.of(run);
    ledger.tasks().start(run.id(), task, TaskList.fingerprint(pipeline, task), clock.instant());
    return pipeline;
  }

  public void done(Run run, String task, @Nullable Long rows) {
    ledger.tasks().finish(run.id(), task, Tasks.State.DONE, rows, clock.instant());
  }
}
