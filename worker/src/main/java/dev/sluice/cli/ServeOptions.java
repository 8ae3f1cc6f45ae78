package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Logs;
import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.run.Engine;
import dev.sluice.status.Formats;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.DevServer;
import dev.sluice.temporal.TemporalCli;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags and the work of {@code serve} and {@code demo --serve}. */
final class ServeOptions {
  @Option(
      names = "--port",
      paramLabel = "N",
      description = "Temporal's port (default: 7233; 0 for any).")
  private @Nullable Integer port;

  @Option(
      names = "--ui-port",
      paramLabel = "N",
      description = "The Temporal Web UI's port (default: 8233; 0 for any).")
  private @Nullable Integer uiPort;

  @Option(
      names = "--console-port",
      paramLabel = "N",
      description = "The console's port (default: 8400; 0 for any).")
  private @Nullable Integer consolePort;

  /** Returns when the process is asked to stop. */
  void serve(Main main, Home home, boolean withWorker) throws IOException {
    CompletableFuture<Void> stop = Shutdown.requested();
    Settings settings = home.settings();
    Logs.toFile(home.folder());
    Engine unused = home.engine(); // A wrong setting is reported before anything is started.
    Service service =
        new Service(
            main,
            home,
            settings.access(
                consolePort != null
                    ? consolePort
                    : settings.get(Setting.CONSOLE_PORT, Values::port)),
            withWorker,
            true);
    Optional<Cluster> configured = Cluster.configured(settings.environment());
    if (configured.isPresent()) {
      try (Cluster cluster = configured.get()) {
        service.run(
            cluster,
            settings.find(Setting.TEMPORAL_UI_URL, String::strip).orElse(null),
            console -> banner(home, console, cluster),
            stop);
      }
      return;
    }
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
      String more =
          "\n"
              + Formats.field("Web UI", server.note().ui())
              + "\n"
              + Formats.field(
                  "CLI", Shell.quote(program.toString()) + " --address " + cluster.address());
      service.run(
          cluster,
          server.note().ui(),
          console -> banner(home, console, cluster) + more,
          CompletableFuture.anyOf(stop, server.onExit()));
      if (!stop.isDone()) {
        throw SluiceException.permanent(
            "Temporal's dev server ended by itself. Its output is in "
                + home.folder().resolve("logs/temporal.log")
                + ".");
      }
    }
  }

  private static String banner(Home home, String console, Cluster cluster) {
    return String.join(
        "\n",
        "Sluice is serving " + home.folder() + ". Stop it with Ctrl-C.",
        Formats.field("Console", console),
        Formats.field(
            "Temporal",
            cluster.address()
                + ", namespace "
                + cluster.namespace()
                + ", task queue "
                + home.settings().taskQueue()));
  }
}
