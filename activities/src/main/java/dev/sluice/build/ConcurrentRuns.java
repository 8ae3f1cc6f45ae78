package dev.sluice.build;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Threads;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * Other runs over the same time. One that has published a table but not yet its dimension can fail
 * this run's check that the two agree, through no fault in the data.
 */
public record ConcurrentRuns(
    Ledger ledger, Clock clock, Run run, Pipeline pipeline, Model model, Window built) {
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);

  /**
   * Returns true if any was part of the way through the model's parents, and has now got past them.
   */
  public boolean awaitParents() {
    Instant giveUp = clock.instant().plus(LONGEST_WAIT);
    boolean waited = false;
    while (anyIsAmongParents()) {
      if (clock.instant().isAfter(giveUp)) {
        return false;
      }
      waited = true;
      Threads.sleep(Duration.ofMillis(200));
    }
    return waited;
  }

  private boolean anyIsAmongParents() {
    List<String> parents =
        pipeline.tablesReadBy(model).stream()
            .filter(pipeline.models()::containsKey)
            .map(TableName::toString)
            .toList();

    return ledger.runs().open().stream()
        .filter(other -> other.pipeline().equals(run.pipeline()) && !other.id().equals(run.id()))
        .filter(
            other ->
                model.scope(other.window()).overlaps(built)
                    || parents.stream()
                        .flatMap(
                            parent ->
                                ledger
                                    .parts()
                                    .changedBy(TableName.parse(parent), List.of(other.id()))
                                    .stream())
                        .anyMatch(part -> part.span().overlaps(built)))
        .map(
            other ->
                ledger.tasks().of(other.id()).stream()
                    .filter(task -> parents.contains(task.task()))
                    .toList())
        .anyMatch(
            begun ->
                parents.size() > 1
                    && !begun.isEmpty()
                    && begun.stream().filter(task -> task.state() == Tasks.State.DONE).count()
                        < parents.size());
  }
}
