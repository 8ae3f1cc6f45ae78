package dev.sluice.task;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.quality.Candidate;
import dev.sluice.support.ProcessId;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/**
 * Closes the runs that can never close themselves, so that no interval stays "running".
 *
 * @param onClosed takes the id of each
 */
public record Recovery(Ledger ledger, Warehouse warehouse, Clock clock, Consumer<String> onClosed) {
  private static final String INTERRUPTED = "The run was interrupted before it finished.";

  /** Fails the open runs whose process or workflow has certainly ended, and returns them. */
  public List<RunRow> sweep(Host host) {
    return ledger.runs().open().stream().filter(run -> closeIfEnded(run, host.sight(run))).toList();
  }

  /**
   * For a process that serves runs. It also vouches for those that are alive, and fails those that
   * its server does not have and that no one else vouches for.
   */
  public void attend(Host host) {
    List<String> alive = new ArrayList<>();
    for (RunRow run : ledger.runs().open()) {
      Host.Sighting seen = host.sight(run);
      if (closeIfEnded(run, seen)) {
        continue;
      }
      if (seen.state() == Host.Sighting.State.RUNNING || ProcessId.current().equals(run.owner())) {
        alive.add(run.id());
      } else if (seen.state() == Host.Sighting.State.NOT_FOUND
          && run.owner() == null
          && isUnattended(run)) {
        close(run, "Temporal no longer has the run's workflow, and no worker attends to it.", true);
      }
    }
    ledger.runs().attend(alive, clock.instant());
    ledger.attempts().running().stream()
        .filter(attempt -> attempt.isLost(clock.instant()))
        .forEach(ledger.attempts()::abandon);
    ledger.pools().freeOfClosedRuns();
  }

  /** Closes the runs that a reset of this run's workflow, or of its backfill, has left behind. */
  public void closeReplaced(Host host, RunRequest request, String runId, String workflowId) {
    for (RunRow run : ledger.runs().open(request.work().pipeline(), request.window())) {
      boolean sameWorkflow = run.workflowId().equals(workflowId);
      // Follow-ups share their batch's id, and can overlap. The runs of any other batch cannot.
      boolean sameBackfill =
          run.batch().equals(request.batch().id()) && !request.batch().isFollowUp();
      if (!run.id().equals(runId) && (sameWorkflow || sameBackfill)) {
        close(run, "The run was reset, and a new one took its place.", false);
        if (!sameWorkflow) {
          host.terminate(run.workflowId(), "Its backfill was reset.");
        }
      }
    }
  }

  /**
   * Returns the live runs of other workflows that have any of the window. Those that are not alive
   * are closed.
   */
  public List<RunRow> rivals(Host host, String pipeline, Window window, String workflowId) {
    List<RunRow> rivals = new ArrayList<>();
    for (RunRow run : ledger.runs().open(pipeline, window)) {
      if (run.workflowId().equals(workflowId)) {
        continue;
      }
      Host.Sighting seen = host.sight(run);
      if (seen.state() != Host.Sighting.State.RUNNING && isUnattended(run)) {
        close(run, INTERRUPTED, false);
      } else if (!closeIfEnded(run, seen)) {
        rivals.add(run);
      }
    }
    return rivals;
  }

  /**
   * Opens a closed run again, as after a reset to one of its tasks, unless a later run has taken
   * its intervals.
   */
  static void requireOpen(Ledger ledger, Run run) {
    if (ledger.runs().find(run.id()).filter(row -> row.end() != null).isEmpty()) {
      return;
    }
    if (ledger.intervals().in(run.pipeline(), run.window()).values().stream()
        .noneMatch(row -> run.id().equals(row.runId()))) {
      throw SluiceException.permanent(
          "A later run has taken over %s %s, so this one starts nothing more."
              .formatted(run.pipeline(), run.label()));
    }
    ledger.runs().reopen(run.id());
  }

  /** A stage that stays costs only space, so this fails nothing. */
  public void discardStages(String runId) {
    try {
      warehouse.discardAll(Candidate.stageOwner(runId));
    } catch (RuntimeException e) {
      LoggerFactory.getLogger(Recovery.class).warn("Cannot remove the stages of run {}", runId, e);
    }
  }

  private boolean closeIfEnded(RunRow run, Host.Sighting seen) {
    if (run.owner() != null && ProcessId.hasEnded(run.owner())) {
      close(run, INTERRUPTED, false); // Whoever stopped the command knows of it.
      return true;
    }
    if (seen.state() == Host.Sighting.State.ENDED) {
      close(run, seen.ending(), true);
      return true;
    }
    return false;
  }

  private boolean isUnattended(RunRow run) {
    return run.attendedAt().plus(Runs.UNATTENDED).isBefore(clock.instant());
  }

  private void close(RunRow run, String message, boolean report) {
    ledger
        .runs()
        .abandon(run.id(), new RunRow.End(Outcome.FAILED, message, clock.instant()), report);
    onClosed.accept(run.id());
    discardStages(run.id());
  }
}
