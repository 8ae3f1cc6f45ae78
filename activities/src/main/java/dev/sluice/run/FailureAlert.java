package dev.sluice.run;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.Incidents;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.Attempts;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;

/** Raises the alert for a step that fails for good before there is a run to record it. */
final class FailureAlert {
  private FailureAlert() {}

  static <T> T around(Alerts alerts, Attempts attempts, RunRequest request, Supplier<T> step) {
    Batch batch = request.batch();
    return around(
        alerts,
        attempts,
        request.work(),
        request.window(),
        batch.id() + "@" + batch.startedAt(),
        step);
  }

  static <T> T around(
      Alerts alerts, Attempts attempts, Work work, Window window, String batch, Supplier<T> step) {
    try {
      return step.get();
    } catch (RuntimeException e) {
      if (!(e instanceof CancellationException)
          && (attempts.isLast() || !SluiceException.mayPass(e))) {
        alerts.raise(work.pipeline(), Incidents.Kind.FAILED, window, batch, Words.reason(e));
        alerts.sendIfDue();
      }
      throw e;
    }
  }
}
