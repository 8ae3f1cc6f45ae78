package dev.sluice.run;

import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Threads;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * Other runs over the same time. One that has published a table but not yet its dimension can fail
 * this run's check that the two agree, through no fault in the data.
 */
record Neighbours(Engine engine, Run run, Pipeline pipeline, Model model) {
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);

  /**
   * Returns true if any was part of the way through the model's parents, and has now got past them.
   */
  boolean awaitParents() {
    Instant giveUp = engine.now().plus(LONGEST_WAIT);
    boolean waited = false;
    while (anyIsAmongParents()) {
      if (engine.now().isAfter(giveUp)) {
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
    TableBuilder builder = new TableBuilder(engine);
    Window mine = Window.span(builder.spans(pipeline, model, run.window()));
    return engine.ledger().runs().open().stream()
        .filter(other -> other.pipeline().equals(run.pipeline()) && !other.id().equals(run.id()))
        .filter(other -> Window.span(builder.spans(pipeline, model, other.window())).overlaps(mine))
        .map(
            other ->
                engine.ledger().tasks().of(other.id()).stream()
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
