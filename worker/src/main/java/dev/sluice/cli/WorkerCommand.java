package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Logs;
import dev.sluice.app.Setting;
import dev.sluice.support.Words;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.Workers;
import dev.sluice.workflow.Durations;
import io.temporal.worker.WorkerFactory;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParentCommand;

/** {@code sluice worker}. */
@Command(
    name = "worker",
    header = "Serve the task queue 'sluice' on a Temporal cluster.",
    description = {
      "It connects as the TEMPORAL_* variables or temporal.toml say, or to this home's server.",
      "On SIGTERM it takes no more tasks, and finishes those it has."
    },
    sortOptions = false,
    abbreviateSynopsis = true)
final class WorkerCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Override
  public Integer call() {
    CompletableFuture<Void> stop = Shutdown.requested();
    try (Home home = Home.open(main.settings());
        Cluster cluster =
            Cluster.find(home).orElseGet(() -> Cluster.standard(home.settings().environment()))) {
      Logs.toFile(home.folder());
      String banner =
          "Serving task queue %s in namespace %s at %s."
              .formatted(Workers.TASK_QUEUE, cluster.namespace(), cluster.address());
      work(main, home, cluster, banner, stop);
      return ExitCode.DONE;
    }
  }

  /** Prints the banner once the worker polls, and returns when it has drained. */
  static void work(
      Main main, Home home, Cluster cluster, String banner, CompletableFuture<?> stop) {
    Terminal terminal = main.terminal();
    Duration drain = home.settings().get(Setting.DRAIN_TIMEOUT, Durations::parse);
    if (!cluster.addSearchAttributes()) {
      terminal
          .err()
          .println(
              main.asTyped(
                  "The namespace lacks Sluice's search attributes, so runs will have none. See:"
                      + " sluice doctor"));
    }
    WorkerFactory factory = WorkerFactory.newInstance(cluster.client());
    Workers.add(factory, Workers.TASK_QUEUE, home.engine(), cluster);
    factory.start();
    terminal.out().println(main.asTyped(banner));
    terminal.out().flush();
    stop.join();

    terminal
        .err()
        .println("Stopping. Tasks in progress have " + Words.roughly(drain) + " to finish.");
    factory.shutdown();
    factory.awaitTermination(drain.toMillis(), TimeUnit.MILLISECONDS);
    terminal
        .err()
        .println(
            factory.isTerminated()
                ? "Stopped."
                : "Stopped. Temporal will hand the unfinished tasks to the next worker.");
    factory.shutdownNow();
  }
}
