package dev.sluice.run;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.Ledger;
import dev.sluice.source.Places;
import dev.sluice.source.RawArchive;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Warehouse;
import java.time.Duration;
import java.time.Instant;

/**
 * Everything that a worker works with.
 *
 * @param scratch this process's temporary files; nothing in it is needed by another activity
 */
public record Engine(
    Pipelines pipelines,
    Ledger ledger,
    RawArchive raw,
    Warehouse warehouse,
    Places places,
    Alerts alerts,
    Scratch scratch,
    Limits limits,
    Maintenance.Retention retention) {
  /**
   * How hard a worker tries.
   *
   * @param attempts how often an activity is tried when its error may pass
   * @param retryDelay the wait after the first attempt, which doubles with each
   * @param downloads files in transit at once
   * @param builds tables being built or checked at once, which bounds memory
   */
  public record Limits(int attempts, Duration retryDelay, int downloads, int builds) {}

  public Instant now() {
    return raw.clock().instant();
  }
}
