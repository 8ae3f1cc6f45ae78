package dev.sluice.cli;

import dev.sluice.app.Home;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code sluice serve}. */
@Command(
    name = "serve",
    header = "Run a Temporal server with its Web UI, a worker and the console.",
    description = {
      "Other commands on the same home find the server by themselves.",
      "With TEMPORAL_ADDRESS set, it uses that server and starts none."
    },
    sortOptions = false,
    abbreviateSynopsis = true)
final class ServeCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Mixin private ServeOptions options;

  @Option(names = "--no-worker", description = "Leave the work to other workers.")
  private boolean noWorker;

  @Override
  public Integer call() throws IOException {
    try (Home home = Home.open(main.settings())) {
      options.serve(main, home, !noWorker);
      return ExitCode.DONE;
    }
  }
}
