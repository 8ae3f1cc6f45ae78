package dev.sluice.status;

import dev.sluice.ledger.Decisions;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * The tasks that a count of intervals hides: those that wait for someone, and those that the latest
 * run did not do.
 */
public record TaskReport(
    List<String> waiting, Map<Tasks.State, List<String>> notRun, List<Decisions.Decision> marks) {
  private static final int SHOWN = 8;

  public static TaskReport of(Ledger ledger, Pipeline pipeline, Window range) {
    List<String> waiting = new ArrayList<>();
    Map<Tasks.State, List<String>> notRun = new EnumMap<>(Tasks.State.class);
    List<Decisions.Decision> marks = new ArrayList<>();
    if (pipeline.graph().actions().isEmpty()) {
      return new TaskReport(waiting, notRun, marks);
    }
    for (RunRow run : ledger.runs().open(pipeline.name(), range)) {
      ledger.tasks().in(run.id(), Tasks.State.WAITING).stream()
          .filter(task -> !task.task().equals(Task.DOWNLOAD))
          .forEach(
              task ->
                  waiting.add(
                      task.task()
                          + " of "
                          + run.window().label(pipeline.cadence().zone())
                          + (pipeline.graph().action(task.task()).map(Action::step).orElse(null)
                                  instanceof Action.Approval
                              ? ", for an answer: sluice approve "
                                  + pipeline.name()
                                  + " "
                                  + task.task()
                              : ", a sensor")));
    }
    for (RunRow run : ledger.runs().latest(pipeline.name(), range, 1)) {
      for (Tasks.State state :
          List.of(Tasks.State.FAILED, Tasks.State.SKIPPED, Tasks.State.UPSTREAM_FAILED)) {
        notRun.put(
            state,
            ledger.tasks().in(run.id(), state).stream()
                .map(Tasks.Entry::task)
                .filter(
                    task ->
                        state != Tasks.State.FAILED
                            || pipeline
                                .graph()
                                .action(task)
                                .filter(action -> action.control().allowFailure())
                                .isPresent())
                .toList());
      }
      marks.addAll(ledger.decisions().of(run.id()));
    }
    return new TaskReport(waiting, notRun, marks);
  }

  public List<String> lines() {
    List<String> latest = new ArrayList<>();
    notRun.forEach(
        (state, tasks) -> {
          if (!tasks.isEmpty()) {
            latest.add(
                (state == Tasks.State.FAILED
                        ? "failed, which is allowed"
                        : Values.label(state).replace('_', ' '))
                    + ": "
                    + Words.some(tasks, SHOWN, ", "));
          }
        });
    marks.stream().limit(SHOWN).forEach(mark -> latest.add(mark.task() + " was " + mark.words()));
    List<String> lines = new ArrayList<>();
    if (!waiting.isEmpty()) {
      lines.add(Formats.field("Waiting", Words.some(waiting, SHOWN, "\n")));
    }
    if (!latest.isEmpty()) {
      lines.add(Formats.field("Latest run", String.join("\n", latest)));
    }
    return lines;
  }
}
