package dev.sluice.cli;

import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParentCommand;

/** {@code sluice completion}. */
@Command(
    name = "completion",
    header = "Print a completion script for bash and zsh.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footerHeading = "%nExample:%n",
    footer = "  source <(sluice completion)")
final class CompletionCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @CommandLine.Spec private CommandLine.Model.CommandSpec spec;

  @Override
  public Integer call() {
    main.terminal().out().print(AutoComplete.bash("sluice", spec.root().commandLine()));
    return ExitCode.DONE;
  }
}
