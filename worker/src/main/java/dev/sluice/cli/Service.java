package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Setting;
import dev.sluice.console.Access;
import dev.sluice.console.Console;
import dev.sluice.console.Metrics;
import dev.sluice.support.Words;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.TemporalControls;
import dev.sluice.temporal.Workers;
import dev.sluice.workflow.Durations;
import io.temporal.worker.WorkerFactory;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A process that stays: a worker, an HTTP server, or both. */
record Service(Main main, Home home, Access access, boolean withWorker, boolean withPages) {
  /**
   * Prints the banner once everything is up, and returns when the worker has drained.
   *
   * @param banner takes the address of the HTTP server
   */
  void run(
      Cluster plain, @Nullable String ui, UnaryOperator<String> banner, CompletableFuture<?> stop) {
    Terminal terminal = main.terminal();
    Duration drain = home.settings().get(Setting.DRAIN_TIMEOUT, Durations::parse);
    Metrics metrics = new Metrics();
    try (Cluster cluster = plain.reportingTo(metrics.registry());
        Console console =
            new Console(
                home.queries(), new TemporalControls(cluster, ui), metrics, access, withPages)) {
      WorkerFactory factory = WorkerFactory.newInstance(cluster.client());
      if (withWorker) {
        if (!cluster.addSearchAttributes()) {
          terminal
              .err()
              .println(
                  main.asTyped(
                      "The namespace lacks Sluice's search attributes, so runs will have none. See:"
                          + " sluice doctor"));
        }
        Workers.add(factory, Workers.TASK_QUEUE, home.engine(), cluster);
        factory.start();
      }
      terminal.out().println(main.asTyped(banner.apply(console.url())));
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
}
