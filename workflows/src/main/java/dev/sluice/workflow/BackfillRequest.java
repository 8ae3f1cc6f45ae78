package dev.sluice.workflow;

import org.jspecify.annotations.Nullable;

/**
 * A backfill's input once it is checked, and what it hands on when it continues as new.
 *
 * @param range the time that is still to be planned
 * @param underWay whether the pipeline was read for this backfill or its tick before, so that a
 *     mistake in its files is a later edit
 */
public record BackfillRequest(
    Work work,
    Window range,
    int parallel,
    boolean newestFirst,
    @Nullable String owner,
    boolean underWay) {
  public static final int DEFAULT_PARALLEL = 3;
  public static final int MAX_PARALLEL = 200;

  public BackfillRequest(
      Work work, Window range, int parallel, boolean newestFirst, @Nullable String owner) {
    this(work, range, parallel, newestFirst, owner, false);
  }

  BackfillRequest over(Window rest) {
    return new BackfillRequest(work, rest, parallel, newestFirst, owner, true);
  }
}
