package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.task.Marking;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice approve} and {@code sluice reject}. */
abstract class AnswerCommand implements Callable<Integer> {
  /** An answer can come just before its run gets to the question. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  @Command(
      name = "approve",
      header = "Say yes to an approval that a run waits for.",
      sortOptions = false,
      abbreviateSynopsis = true)
  static final class Approve extends AnswerCommand {
    Approve() {
      super(Tasks.State.DONE, "Approved");
    }
  }

  @Command(
      name = "reject",
      header = "Say no to an approval, which fails its task.",
      sortOptions = false,
      abbreviateSynopsis = true)
  static final class Reject extends AnswerCommand {
    Reject() {
      super(Tasks.State.FAILED, "Rejected");
    }
  }

  private final Tasks.State answer;
  private final String verb;

  @ParentCommand private Main main;

  @Mixin private RunOptions which;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "TASK",
      description = "The approval, if several are waiting.")
  private @Nullable String task;

  @Option(names = "--reason", paramLabel = "TEXT", description = "Why, for the record.")
  private String reason = "";

  private AnswerCommand(Tasks.State answer, String verb) {
    this.answer = answer;
    this.verb = verb;
  }

  @Override
  public Integer call() {
    try (Home home = Home.open(main.settings())) {
      Pipeline pipeline = which.pipeline(home);
      Instant giveUp = Instant.now().plus(PATIENCE);
      while (true) {
        List<RunRow> open = home.ledger().runs().open(pipeline.name(), which.window(pipeline));
        Optional<RunRow> run =
            which.only(
                open.stream().filter(each -> waiting(home, each).isPresent()).toList(), pipeline);
        Optional<String> name = run.flatMap(found -> waiting(home, found));
        if (name.isPresent()) {
          Marking.Then unused =
              MarkCommand.apply(main, home, run.get(), name.get(), answer, reason);
          main.terminal()
              .out()
              .println(
                  "%s %s of %s %s."
                      .formatted(
                          verb,
                          name.get(),
                          pipeline.name(),
                          run.get().window().label(pipeline.cadence().zone())));
          return ExitCode.DONE;
        }
        if (open.isEmpty() || Instant.now().isAfter(giveUp)) {
          throw SluiceException.invalid(
              "No run of %s waits for %s. See: sluice status %1$s"
                  .formatted(
                      pipeline.name(),
                      task == null ? "exactly one approval" : "an approval named '" + task + "'"));
        }
        Threads.sleep(Duration.ofMillis(200));
      }
    }
  }

  private Optional<String> waiting(Home home, RunRow run) {
    return Marking.approval(
            home.ledger(), home.pipelines().stored(run.definition(), run.vars()), run.id(), task)
        .filter(
            name ->
                home.ledger().tasks().find(run.id(), name).isPresent()
                    && home.ledger().decisions().find(run.id(), name).isEmpty());
  }
}
