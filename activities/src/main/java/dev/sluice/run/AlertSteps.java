package dev.sluice.run;

import static java.util.stream.Collectors.joining;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.Ledger;
import dev.sluice.plan.Pipelines;
import dev.sluice.status.Status;
import dev.sluice.task.Attempts;
import dev.sluice.workflow.AlertActivities;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import io.temporal.activity.Activity;
import java.time.Instant;
import java.util.Map;

/** The alert activities. */
public record AlertSteps(Attempts attempts, Ledger ledger, Pipelines pipelines, Alerts alerts)
    implements AlertActivities {

  @Override
  public void sendAlerts() {
    attempts.run("send alerts", () -> alerts.send());
  }

  @Override
  public void missDeadline(String pipeline, Window window, Instant deadline) {
    attempts.run(
        "raise an alert",
        () -> {
          Status status = Status.of(ledger, pipelines.current(pipeline, Map.of()), window);
          String states =
              status.gaps().stream()
                  .filter(gap -> !gap.state().isSettled())
                  .map(
                      gap -> gap.window().label(status.zone()) + " is " + gap.state().words() + ".")
                  .limit(5)
                  .collect(joining("\n"));
          if (!states.isEmpty()) {
            String message =
                "It was due by "
                    + Times.minute(deadline)
                    + " UTC.\n"
                    + states
                    + "\nSee: sluice status "
                    + pipeline;
            alerts.raise(pipeline, Incidents.Kind.LATE, window, window.label(), message);
          }
        });
  }

  @Override
  public void failTick(String pipeline, String message) {
    String tick = Activity.getExecutionContext().getInfo().getWorkflowRunId();
    attempts.run(
        "raise an alert",
        () -> alerts.raise(pipeline, Incidents.Kind.STALLED, Window.ALWAYS, tick, message));
  }
}
