package dev.sluice.workflow;

import java.time.Instant;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * A backfill's input once it is checked, and what it hands on when it continues as new.
 *
 * @param range the time that is still to be planned
 * @param underWay whether the pipeline was read for this backfill or its tick before, so that a
 *     mistake in its files is a later edit
 * @param typed the ends as they were typed, if one had no offset. {@code range} reads those as UTC.
 */
public record BackfillRequest(
    Work work,
    Window range,
    int parallel,
    boolean newestFirst,
    @Nullable String owner,
    boolean underWay,
    @Nullable Typed typed) {
  public static final int DEFAULT_PARALLEL = 3;
  public static final int MAX_PARALLEL = 200;

  /** The "from" and "to" of a workflow's input. */
  public record Typed(TypedTime from, TypedTime to) {}

  public BackfillRequest(
      Work work,
      Window range,
      int parallel,
      boolean newestFirst,
      @Nullable String owner,
      boolean underWay) {
    this(work, range, parallel, newestFirst, owner, underWay, null);
  }

  public BackfillRequest(
      Work work, Window range, int parallel, boolean newestFirst, @Nullable String owner) {
    this(work, range, parallel, newestFirst, owner, false);
  }

  /** Returns the time that is still to be planned, for a pipeline in {@code zone}. */
  public Window rangeIn(ZoneId zone) {
    if (typed == null) {
      return range;
    }
    Instant from = typed.from().in(zone);
    Instant to = typed.to().in(zone);
    if (!from.isBefore(to)) {
      throw TypedInput.invalid("\"to\" must be after \"from\" in " + Times.name(zone) + ".");
    }
    return new Window(from, to);
  }

  BackfillRequest over(Window rest) {
    return new BackfillRequest(work, rest, parallel, newestFirst, owner, true);
  }
}
