package dev.sluice.ledger;

import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the ledger knows of a run.
 *
 * @param note why it is waiting to try something again, if it has had to
 * @param end absent while it runs
 */
public record RunRow(
    String id,
    String pipeline,
    Window window,
    String workflowId,
    String batch,
    @Nullable String owner,
    String definition,
    Map<String, String> vars,
    long downloadedFiles,
    long downloadedBytes,
    Instant startedAt,
    @Nullable String note,
    @Nullable End end) {

  public Runs.Version version() {
    return new Runs.Version(definition, vars);
  }

  /** An error can quote a file, or what a command printed. A gate's message stays. */
  public RunRow withoutErrors() {
    End told =
        end != null && end.outcome() == Outcome.FAILED
            ? new End(
                end.outcome(), "A task failed. A restricted console does not show why.", end.at())
            : end;
    return new RunRow(
        id,
        pipeline,
        window,
        workflowId,
        batch,
        owner,
        definition,
        vars,
        downloadedFiles,
        downloadedBytes,
        startedAt,
        null,
        told);
  }

  /** How and when a run ended. */
  public record End(Outcome outcome, String message, Instant at) {}
}
