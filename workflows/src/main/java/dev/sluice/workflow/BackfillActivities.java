package dev.sluice.workflow;

import io.temporal.activity.ActivityInterface;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a backfill asks of the ledger. */
@ActivityInterface
public interface BackfillActivities {
  /**
   * The next runs to start.
   *
   * @param rest the time that is still to be planned, if any of it needs running
   * @param remaining how many runs that time needs
   */
  record Page(List<Window> windows, @Nullable Window rest, int remaining) {}

  /** Plans at most {@code limit} runs, or fails with {@link Problem#INVALID}. */
  Page planBackfill(BackfillRequest request, int limit);
}
