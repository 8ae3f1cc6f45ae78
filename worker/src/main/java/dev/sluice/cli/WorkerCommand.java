package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Logs;
import dev.sluice.app.Setting;
import dev.sluice.console.Access;
import dev.sluice.support.Values;
import dev.sluice.temporal.Cluster;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code sluice worker}. */
@Command(
    name = "worker",
    header = "Serve the project's task queue on a Temporal cluster.",
    description = {
      "It connects as the TEMPORAL_* variables or temporal.toml say, or to this home's server.",
      "On SIGTERM it takes no more tasks, and finishes those it has."
    },
    sortOptions = false,
    abbreviateSynopsis = true)
final class WorkerCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Option(
      names = "--port",
      paramLabel = "N",
      description =
          "The port of /metrics, /healthz and /readyz (default: 8401 if it is free, else any).")
  private @Nullable Integer port;

  @Override
  public Integer call() {
    CompletableFuture<Void> stop = Shutdown.requested();
    try (Home home = Home.open(main.settings());
        Cluster cluster =
            Cluster.find(home).orElseGet(() -> Cluster.standard(home.settings().environment()))) {
      Logs.toFile(home.folder());
      int chosen =
          port != null
              ? port
              : home.settings()
                  .find(Setting.WORKER_PORT, Values::port)
                  .orElse(Access.USUAL_OR_ANY_PORT);
      String banner =
          "Serving task queue %s in namespace %s at %s."
              .formatted(home.settings().taskQueue(), cluster.namespace(), cluster.address());
      new Service(main, home, home.settings().access(chosen), true, false)
          .run(cluster, null, url -> banner + " Metrics are at " + url + "/metrics", stop);
      return ExitCode.DONE;
    }
  }
}
