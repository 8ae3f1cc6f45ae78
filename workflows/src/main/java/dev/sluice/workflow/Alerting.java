package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Workflow;
import java.util.function.Consumer;

/** Calls the alert activities in such a way that they can never fail a workflow. */
final class Alerting {
  private Alerting() {}

  static void send() {
    attempt(AlertActivities::sendAlerts);
  }

  static void raise(Consumer<AlertActivities> alert) {
    attempt(alert);
    send();
  }

  private static void attempt(Consumer<AlertActivities> call) {
    try {
      call.accept(Workflow.newActivityStub(AlertActivities.class, Steps.options("alerts")));
    } catch (ActivityFailure | CanceledFailure e) {
      Workflow.getLogger(Alerting.class).warn("An alert is left for a later run to send", e);
    }
  }
}
