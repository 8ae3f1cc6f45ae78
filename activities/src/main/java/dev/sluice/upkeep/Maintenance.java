package dev.sluice.upkeep;

import dev.sluice.quality.Candidate;
import dev.sluice.source.RawArchive;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Upkeep;
import dev.sluice.warehouse.Warehouse;
import java.time.Duration;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Keeps the warehouse and raw from growing without need. It is safe beside runs and readers. */
public record Maintenance(Warehouse warehouse, RawArchive raw, Retention retention) {
  /** How long things are kept. Without {@code raw}, raw files are kept for ever. */
  public record Retention(Duration snapshots, @Nullable Duration raw) {}

  /** What was done. */
  public record Report(Upkeep tables, Upkeep raw) {
    public String words() {
      return "Joined %s into %s, expired %s, and removed %s and %s."
          .formatted(
              Words.count(tables.compactedFiles(), "small file"),
              Words.number(tables.writtenFiles()),
              Words.count(tables.expiredSnapshots(), "snapshot"),
              Words.count(tables.removedFiles(), "unused file"),
              Words.count(raw.removedFiles(), "raw file"));
    }
  }

  public Report run() {
    Upkeep tables =
        warehouse.maintain(
            retention.snapshots(),
            () ->
                raw.ledger().runs().open().stream()
                    .map(run -> Candidate.stageOwner(run.id()))
                    .collect(Collectors.toSet()));
    Duration keep = retention.raw();
    return new Report(
        tables,
        keep == null ? Upkeep.NONE : raw.removeOlderThan(raw.clock().instant().minus(keep)));
  }
}
