package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Logs;
import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.run.Engine;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.DevServer;
import dev.sluice.temporal.TemporalCli;
import dev.sluice.temporal.Workers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code sluice serve}. */
@Command(
    name = "serve",
    header = "Run a Temporal server with its Web UI, and a worker.",
    description = {
      "Other commands on the same home find the server by themselves.",
      "With TEMPORAL_ADDRESS set, it uses that server and starts none."
    },
    sortOptions = false,
    abbreviateSynopsis = true)
final class ServeCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "Temporal's port (default: 7233; 0 for any).")
  private @Nullable Integer port;

  @Option(
      names = "--ui-port",
      paramLabel = "N",
      description = "The Web UI's port (default: 8233; 0 for any).")
  private @Nullable Integer uiPort;

  @Override
  public Integer call() throws IOException {
    CompletableFuture<Void> stop = Shutdown.requested();
    try (Home home = Home.open(main.settings())) {
      Logs.toFile(home.folder());
      Engine unused = home.engine(); // A wrong setting is reported before anything is started.
      Optional<Cluster> configured = Cluster.configured(home.settings().environment());
      if (configured.isPresent()) {
        try (Cluster cluster = configured.get()) {
          WorkerCommand.work(main, home, cluster, banner(home, cluster, List.of()), stop);
        }
      } else {
        serveWithDevServer(home, stop);
      }
      return ExitCode.DONE;
    }
  }

  private void serveWithDevServer(Home home, CompletableFuture<Void> stop) throws IOException {
    Settings settings = home.settings();
    Path program =
        TemporalCli.findOrInstall(settings.environment(), main.terminal().err()::println);
    try (DevServer server =
            DevServer.start(
                program,
                home.folder(),
                port != null ? port : settings.get(Setting.TEMPORAL_PORT, Values::port),
                uiPort != null ? uiPort : settings.get(Setting.TEMPORAL_UI_PORT, Values::port),
                settings.environment());
        Cluster cluster = Cluster.at(server.note().address())) {
      List<String> more =
          List.of(
              Formats.field("Web UI", server.note().ui()),
              Formats.field(
                  "CLI", Shell.quote(program.toString()) + " --address " + cluster.address()));
      WorkerCommand.work(
          main,
          home,
          cluster,
          banner(home, cluster, more),
          CompletableFuture.anyOf(stop, server.onExit()));
      if (!stop.isDone()) {
        throw SluiceException.permanent(
            "Temporal's dev server ended by itself. Its output is in "
                + home.folder().resolve("logs/temporal.log")
                + ".");
      }
    }
  }

  private static String banner(Home home, Cluster cluster, List<String> more) {
    List<String> lines =
        new ArrayList<>(List.of("Sluice is serving " + home.folder() + ". Stop it with Ctrl-C."));
    lines.add(
        Formats.field(
            "Temporal",
            cluster.address()
                + ", namespace "
                + cluster.namespace()
                + ", task queue "
                + Workers.TASK_QUEUE));
    lines.addAll(more);
    return String.join("\n", lines);
  }
}
