package dev.sluice.histories;

import java.util.stream.LongStream;

/**
 * Chooses histories by system properties: {@code histories.count} of them, from {@code
 * histories.seed} on, each of {@code histories.steps} steps. A seed alone gives that one history,
 * and fewer steps give its beginning. Negative seeds have local days.
 */
final class Seeds {
  private Seeds() {}

  static LongStream chosenOr(long... usual) {
    Long first = Long.getLong("histories.seed");
    return first == null
        ? LongStream.of(usual)
        : LongStream.range(first, first + Integer.getInteger("histories.count", 1));
  }

  /** {@code histories.channel} chooses another kind of source. */
  static History history(long seed, int usualSteps, Channel usual) {
    return HistoryGenerator.draw(
        seed,
        Integer.getInteger("histories.steps", usualSteps),
        Channel.valueOf(System.getProperty("histories.channel", usual.name())));
  }
}
