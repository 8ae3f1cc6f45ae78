package dev.sluice.run;

import dev.sluice.task.Attempts;
import dev.sluice.upkeep.Maintenance;
import dev.sluice.workflow.MaintainWorkflow;

/** The activity of scheduled maintenance. */
public record UpkeepSteps(Attempts attempts, Maintenance maintenance)
    implements MaintainWorkflow.Chores {
  @Override
  public String maintain() {
    return attempts.run("maintain the tables", () -> maintenance.run().words());
  }
}
