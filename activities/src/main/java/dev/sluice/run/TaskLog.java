package dev.sluice.run;

import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.workflow.Run;
import org.jspecify.annotations.Nullable;

/** Notes in the ledger when a run's tasks start and end. */
record TaskLog(Engine engine) {
  Pipeline start(Run run, String task) {
    Pipeline pipeline = engine.pipelines().of(run);
    engine
        .ledger()
        .tasks()
        .start(run.id(), task, TaskList.fingerprint(pipeline, task), engine.now());
    return pipeline;
  }

  void done(Run run, String task, @Nullable Long rows) {
    engine.ledger().tasks().finish(run.id(), task, Tasks.State.DONE, rows, engine.now());
  }
}
