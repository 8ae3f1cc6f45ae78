package dev.sluice.source;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * An interval that was read before its source's {@code lookback} had passed is read once more after
 * that.
 */
public record LookBack(Pipeline pipeline, Instant now) {
  public boolean isDue(RawFile file) {
    Source.Pull pull =
        Optional.ofNullable(pipeline.sources().get(file.delivery().source()))
            .map(Source::pull)
            .orElse(null);
    if (pull == null || !file.isStored() || file.origin().equals(RawFile.IMPORTED)) {
      return false;
    }
    Instant settled =
        pipeline.cadence().intervalAt(file.delivery().interval()).to().plus(pull.lookback());
    return file.checkedAt().isBefore(settled) && !now.isBefore(settled);
  }

  /** Returns the intervals that are due, oldest first. */
  public List<Window> due(Ledger ledger) {
    Window current = pipeline.cadence().intervalAt(now);
    // Intervals differ in length, as months do, and a cron can leave out weekends.
    Duration longest = Duration.between(current.from(), current.to()).multipliedBy(2).plusDays(3);
    return pipeline.enabledSources().stream()
        .filter(source -> source.pull() != null && !source.pull().lookback().isZero())
        .flatMap(
            source ->
                ledger
                    .files()
                    .fetchedWithin(
                        pipeline.name(),
                        source.name(),
                        longest.plus(requireNonNull(source.pull()).lookback()))
                    .stream())
        .filter(this::isDue)
        .map(file -> file.delivery().interval())
        .distinct()
        .sorted()
        .map(pipeline.cadence()::intervalAt)
        .toList();
  }
}
