package dev.sluice.console;

import dev.sluice.ledger.RunRow;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the console asks of Temporal. A server that does not answer is reported as a {@link
 * SluiceException}.
 */
public interface Controls {
  /** A pipeline's schedule, as the server has it. */
  record Ticks(String timing, boolean paused, @Nullable Instant next) {}

  /** Returns the workflow's id. */
  String startBackfill(Work work, Window range);

  Optional<Ticks> schedule(String pipeline);

  void setPaused(String pipeline, boolean paused);

  boolean isCollecting(String pipeline);

  /** Returns the run's page in the Temporal Web UI, if there is a UI and it still has the run. */
  Optional<String> linkTo(RunRow run);

  long workers();
}
