package dev.sluice.task;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.quality.Candidate;
import dev.sluice.support.ProcessId;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Outcome;
import java.time.Clock;
import java.util.List;
import org.slf4j.LoggerFactory;

/** Closes the runs that can never close themselves, so that no interval stays "running". */
public record Recovery(Ledger ledger, Warehouse warehouse, Clock clock) {
  /**
   * Fails the open runs whose process has died, or whose workflow has.
   *
   * @return those runs
   */
  public List<RunRow> sweep(Host host) {
    List<RunRow> dead =
        ledger.runs().open().stream()
            .filter(
                run ->
                    (run.owner() != null && ProcessId.hasEnded(run.owner()))
                        || host.hasStopped(run))
            .toList();
    for (RunRow run : dead) {
      RunRow.End end =
          new RunRow.End(
              Outcome.FAILED, "The run was interrupted before it finished.", clock.instant());
      ledger.runs().abandon(run.id(), end);
      discardStages(run.id());
    }
    return dead;
  }

  /** A stage that stays costs only space, so this fails nothing. */
  public void discardStages(String runId) {
    try {
      warehouse.discardAll(Candidate.stageOwner(runId));
    } catch (RuntimeException e) {
      LoggerFactory.getLogger(Recovery.class).warn("Cannot remove the stages of run {}", runId, e);
    }
  }
}
