package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.app.Version;
import dev.sluice.console.Assistant;
import dev.sluice.console.Questions;
import dev.sluice.workflow.Durations;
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
      Settings settings = home.settings();
      Questions questions =
          new Questions(
              home.warehouse(),
              settings.restricted(),
              settings.get(Setting.QUERY_TIMEOUT, Durations::parse));
      new Assistant(home.engine(), questions)
          .serve(main.terminal().in(), System.out, Version.get());
      return ExitCode.DONE;
    }
  }
}
