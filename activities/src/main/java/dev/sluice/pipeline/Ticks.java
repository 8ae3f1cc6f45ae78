package dev.sluice.pipeline;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * When Temporal starts a tick. Exactly one of {@code cron} and {@code every} is set.
 *
 * @param offset how long after each multiple of {@code every} since 1970
 */
record Ticks(@Nullable String cron, @Nullable Duration every, Duration offset) {
  static Ticks at(String cron) {
    return new Ticks(cron, null, Duration.ZERO);
  }

  /** One of the ticks comes at {@code origin}. */
  static Ticks every(Duration length, Instant origin) {
    return new Ticks(
        null,
        length,
        Duration.ofSeconds(Math.floorMod(origin.getEpochSecond(), length.toSeconds())));
  }
}
