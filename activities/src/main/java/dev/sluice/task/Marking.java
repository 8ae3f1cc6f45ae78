package dev.sluice.task;

import dev.sluice.ledger.Decisions;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.TaskList;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Task;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records a person's mark of a task, or answer to an approval. */
public record Marking(Ledger ledger, Pipelines pipelines, Clock clock) {
  /** What must follow for the run to go on. */
  public enum Then {
    /** The run is open, and is to be told. */
    SIGNAL,
    /** The run had stopped, and is to be retried. */
    RETRY,
    NOTHING
  }

  /** Returns the named approval of a run, or with no name its only one, unless that has ended. */
  public static Optional<String> approval(
      Ledger ledger, Pipeline pipeline, String runId, @Nullable String name) {
    List<String> open =
        pipeline.graph().actions().values().stream()
            .filter(action -> action.step() instanceof Action.Approval)
            .map(Action::name)
            .filter(
                task ->
                    (name == null || name.equals(task)) && !ledger.tasks().hasEnded(runId, task))
            .toList();
    List<String> waiting =
        open.stream().filter(task -> ledger.tasks().find(runId, task).isPresent()).toList();
    return Stream.of(waiting, open)
        .filter(some -> some.size() == 1)
        .map(some -> some.get(0))
        .findFirst();
  }

  public Then mark(RunRow run, String task, Tasks.State state, String reason, String author) {
    Pipeline pipeline = pipelines.stored(run.definition(), run.vars());
    requireMarkable(pipeline, run, task);
    Map<Instant, IntervalRow> intervals = ledger.intervals().in(run.pipeline(), run.window());
    if (intervals.values().stream().noneMatch(row -> run.id().equals(row.runId()))) {
      throw SluiceException.invalid(
          "A later run has taken over %s %s. Mark the task in that one."
              .formatted(run.pipeline(), run.window().label(pipeline.cadence().zone())));
    }
    Instant now = clock.instant();
    ledger.decisions().put(run.id(), new Decisions.Decision(task, state, reason, author, now));
    // Read again, since a run that ends now may not have seen the mark.
    RunRow.End end = ledger.runs().find(run.id()).orElseThrow().end();
    if (end == null) {
      return Then.SIGNAL;
    }
    if (state == Tasks.State.FAILED) {
      failAfterwards(
          run,
          task,
          intervals.values(),
          "Task " + task + " was " + ledger.decisions().find(run.id(), task).orElseThrow().words());
      return Then.NOTHING;
    }
    if (end.outcome() == Outcome.DONE) {
      ledger.tasks().finish(run.id(), task, state, null, now);
      return Then.NOTHING;
    }
    return Then.RETRY;
  }

  private void failAfterwards(
      RunRow run, String task, Collection<IntervalRow> intervals, String message) {
    ledger.inTransaction(
        locked -> {
          Stream.of(task, Task.withoutItem(task))
              .forEach(
                  name ->
                      locked
                          .tasks()
                          .finish(run.id(), name, Tasks.State.FAILED, null, clock.instant()));
          locked
              .intervals()
              .settle(
                  run.pipeline(),
                  intervals.stream()
                      .map(
                          row ->
                              new IntervalRow(
                                  row.start(), IntervalState.FAILED, run.id(), row.settled()))
                      .toList());
          locked.runs().finish(run.id(), new RunRow.End(Outcome.FAILED, message, clock.instant()));
          return message;
        });
  }

  private void requireMarkable(Pipeline pipeline, RunRow run, String task) {
    if (pipeline.graph().action(task).isEmpty()) {
      throw SluiceException.invalid(
          task.equals(Task.DOWNLOAD) || TaskList.of(pipeline).containsKey(task)
              ? "%s cannot be marked: only its gate publishes a table. To override a check, on the record: sluice retry %s --accept CHECK --reason TEXT"
                  .formatted(task, pipeline.name())
              : "%s has no task '%s'. %s"
                  .formatted(
                      pipeline.name(),
                      task,
                      Words.suggest(task, pipeline.graph().actions().keySet())));
    }
    if (!task.equals(Task.withoutItem(task)) && ledger.tasks().find(run.id(), task).isEmpty()) {
      throw SluiceException.invalid(
          "The run has not begun an item " + task + ". Items count from 0.");
    }
  }
}
