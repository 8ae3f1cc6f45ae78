package dev.sluice.run;

import dev.sluice.quality.Candidate;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Upkeep;
import dev.sluice.workflow.MaintainWorkflow;
import java.time.Duration;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Keeps the warehouse and raw from growing without need. It is safe beside runs and readers. */
public record Maintenance(Engine engine) implements MaintainWorkflow.Chores {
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

  @Override
  public String maintain() {
    return new Attempts(engine).run("maintain the tables", () -> run().words());
  }

  public Report run() {
    Upkeep tables =
        engine
            .warehouse()
            .maintain(
                engine.retention().snapshots(),
                () ->
                    engine.ledger().runs().open().stream()
                        .map(run -> Candidate.stageOwner(run.id()))
                        .collect(Collectors.toSet()));
    Duration raw = engine.retention().raw();
    return new Report(
        tables, raw == null ? Upkeep.NONE : engine.raw().removeOlderThan(engine.now().minus(raw)));
  }
}
