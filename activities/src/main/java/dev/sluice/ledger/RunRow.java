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

  public Runs.Build build() {
    return new Runs.Build(definition, vars);
  }

  /** How and when a run ended. */
  public record End(Outcome outcome, String message, Instant at) {}
}
