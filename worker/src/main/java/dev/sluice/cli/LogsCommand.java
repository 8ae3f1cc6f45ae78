package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.TaskOutput;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice logs}. */
@Command(
    name = "logs",
    header = "Show what a task's command printed.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class LogsCommand implements Callable<Integer> {
  private static final int RUNS_SEARCHED = 50;

  @ParentCommand private Main main;

  @Parameters(index = "0", paramLabel = "PIPELINE", description = "The pipeline's name.")
  private String name;

  @Parameters(index = "1", paramLabel = "TASK", description = "The task's name.")
  private String task;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "The interval (default: that of the latest run).")
  private @Nullable Instant at;

  @Override
  public Integer call() {
    try (Home home = Home.look(main.settings())) {
      Pipeline pipeline = home.pipelines().current(name, Map.of());
      Set<String> known = pipeline.graph().actions().keySet();
      if (!known.contains(task)) {
        throw SluiceException.invalid(
            "%s has no task '%s'. %s".formatted(name, task, Words.suggest(task, known)));
      }
      TaskOutput output = new TaskOutput(home.store(), home.scratch());
      Optional<String> printed =
          home
              .ledger()
              .runs()
              .latest(
                  name,
                  at == null ? Window.ALWAYS : pipeline.cadence().intervalAt(at),
                  RUNS_SEARCHED)
              .stream()
              .flatMap(run -> output.latest(run.id(), task).stream())
              .findFirst();
      printed.ifPresentOrElse(
          main.terminal().out()::print,
          () -> main.terminal().err().println("It has printed nothing."));
      return ExitCode.DONE;
    }
  }
}
