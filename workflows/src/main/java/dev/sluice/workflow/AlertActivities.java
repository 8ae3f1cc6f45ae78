package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;
import java.time.Instant;

/** Alerts. They wait in the ledger until they are sent, so none is lost and none is sent twice. */
@ActivityInterface
public interface AlertActivities {
  /** Sends every alert that is waiting, whichever workflow raised it. */
  void sendAlerts();

  /** Raises an alert unless every interval of the window is done or absent. */
  void missDeadline(String pipeline, Window window, Instant deadline);

  /** Raises an alert for a tick that could not be planned, and so has no run to raise one. */
  void failTick(String pipeline, String message);
}
