package dev.sluice.task;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Variables;
import dev.sluice.plan.Pipelines;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The outputs of one run's tasks. */
public record RunOutputs(Ledger ledger, Pipeline pipeline, String runId) {
  private static final long MOST_OF_ALL_ITEMS = 16 << 20;

  /** An interval's variables travel with each of its activities. */
  private static final int MOST_FOR_A_MODEL = 16 << 10;

  /** That of a mapped task is a list, with the output of each item that succeeded. */
  public Optional<String> json(String task) {
    if (pipeline.graph().action(task).filter(Action::isMapped).isEmpty()
        || !Task.withoutItem(task).equals(task)) {
      return ledger.outputs().find(runId, task);
    }
    if (ledger.outputs().lengthOfItems(runId, task) > MOST_OF_ALL_ITEMS) {
      throw SluiceException.permanent(
          "The outputs of the items of "
              + task
              + " are over the limit of 16 MiB together. Let each write a file, and give its name"
              + " as the output.");
    }
    Map<String, String> outputs = ledger.outputs().ofItems(runId, task);
    return Optional.of(
        ledger.tasks().itemsOf(runId, task).stream()
            .filter(item -> item.state() == Tasks.State.DONE)
            .map(Tasks.Entry::task)
            .sorted(Comparator.comparing(String::length).thenComparing(Comparator.naturalOrder()))
            .map(item -> outputs.getOrDefault(item, "null"))
            .collect(joining(",", "[", "]")));
  }

  /**
   * Returns the run with the outputs that its models use among its variables, and among those of
   * its intervals.
   */
  public static Run forModels(Ledger ledger, Pipelines pipelines, Run run) {
    Pipeline pipeline = pipelines.of(run);
    Map<String, String> vars = new TreeMap<>(run.vars());
    for (String name : pipeline.variables().names()) {
      String task = name.substring(name.indexOf(':') + 1);
      if (name.startsWith(Variables.OUTPUT)) {
        Optional<String> output = new RunOutputs(ledger, pipeline, run.id()).json(task);
        if (ledger.tasks().hasEnded(run.id(), task)) {
          // A rebuild repeats no command, so its interval keeps the output that it had.
          vars.put(
              name,
              output.orElse(
                  run.work().rebuild() == null ? "null" : vars.getOrDefault(name, "null")));
        }
        if (vars.getOrDefault(name, "").length() > MOST_FOR_A_MODEL) {
          throw SluiceException.permanent(
              "The output of "
                  + task
                  + " is over the 16 KiB that a model can use. Write the data to a file that a"
                  + " source reads.");
        }
      }
    }
    if (vars.equals(run.vars())) {
      return run;
    }
    Run supplied = run.with(run.request(), vars);
    Pipeline unused =
        pipelines.of(
            supplied); // An output that the models cannot use must not stay with the intervals.
    ledger
        .intervals()
        .load(
            run.pipeline(),
            ledger.intervals().in(run.pipeline(), run.window()).values().stream()
                .filter(IntervalRow::isLoaded)
                .map(IntervalRow::start)
                .toList(),
            run.id(),
            vars);
    return supplied;
  }
}
