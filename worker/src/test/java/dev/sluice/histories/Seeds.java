package dev.sluice.histories;

import java.util.stream.LongStream;

/**
 * Chooses histories by system properties: {@code histories.count} of them, from {@code
 * histories.seed} on, each of {@code histories.steps} steps. A seed alone gives that one history,
 * and fewer steps give its beginning.
 */
final class Seeds {
  private Seeds() {}

  static LongStream range(long usualFirst, int usualCount) {
    Long seed = Long.getLong("histories.seed");
    long first = seed == null ? usualFirst : seed;
    int count = Integer.getInteger("histories.count", seed == null ? usualCount : 1);
    return LongStream.range(first, first + count);
  }

  static History history(long seed, int usualSteps) {
    return HistoryGenerator.draw(seed, Integer.getInteger("histories.steps", usualSteps));
  }
}
