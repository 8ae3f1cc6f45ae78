package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Version;
import dev.sluice.console.Assistant;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParentCommand;

/** {@code sluice mcp}. */
@Command(
    name = "mcp",
    header = "Serve the tables to an assistant, by MCP on stdin and stdout.",
    description = "It only reads, within the limits of the restricted and query_timeout settings.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class McpCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Override
  public Integer call() {
    try (Home home = Home.look(main.settings())) {
      new Assistant(home.queries()).serve(main.terminal().in(), System.out, Version.get());
      return ExitCode.DONE;
    }
  }
}
