package dev.sluice.ledger;

import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the ledger knows of a run.
 *
 * @param deployedVersion absent if the project worked from its folder
 * @param attendedAt when a process that serves it last saw it alive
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
    @Nullable Integer deployedVersion,
    long downloadedFiles,
    long downloadedBytes,
    Instant startedAt,
    Instant attendedAt,
    @Nullable String note,
    @Nullable End end) {

  public Runs.Version version() {
    return new Runs.Version(definition, vars);
  }

  /** Returns "version 3", or "the folder's files (1a2b3c4d)" with the start of their hash. */
  public String versionInWords() {
    return deployedVersion != null
        ? "version " + deployedVersion
        : "the files of the project's folder ("
            + definition.substring(0, Math.min(8, definition.length()))
            + ")";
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
        deployedVersion,
        downloadedFiles,
        downloadedBytes,
        startedAt,
        attendedAt,
        null,
        told);
  }

  /** How and when a run ended. */
  public record End(Outcome outcome, String message, Instant at) {}
}
