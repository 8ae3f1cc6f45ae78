package dev.sluice.cli;

import dev.sluice.alert.Trouble;
import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.Host;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.ProjectQueue;
import io.grpc.StatusRuntimeException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What {@code status} learns from Temporal. The ledger answers the rest, even with Temporal down.
 *
 * @param workers absent where there is no server to ask
 */
record ServerState(@Nullable Long workers, @Nullable String warning, List<Trouble> stalls) {
  /** Also closes the runs that have certainly ended, so that they do not show as running. */
  static ServerState ask(Home home) {
    List<RunRow> open = home.ledger().runs().open();
    Optional<Cluster> cluster = Optional.empty();
    try {
      // A default profile may be another project's, so it is asked only about runs that some server
      // has.
      cluster =
          open.stream().anyMatch(run -> run.owner() == null)
              ? Cluster.findAnywhere(home)
              : Cluster.find(home);
      Optional<ProjectQueue> queue = cluster.map(found -> ProjectQueue.of(home, found));
      sweep(home, open, queue.isPresent() ? queue.get() : Host.IN_PROCESS);
      return queue.map(ServerState::of).orElseGet(() -> new ServerState(null, null, List.of()));
    } catch (SluiceException | StatusRuntimeException e) {
      sweep(home, open, Host.IN_PROCESS);
      return new ServerState(null, Words.reason(e), List.of());
    } finally {
      cluster.ifPresent(Cluster::close);
    }
  }

  private static ServerState of(ProjectQueue queue) {
    String warning = queue.whyUnserved().orElse(null);
    return new ServerState(
        queue.workers(),
        warning,
        queue.stalls().stream().filter(stall -> !stall.message().equals(warning)).toList());
  }

  private static void sweep(Home home, List<RunRow> open, Host host) {
    if (!open.isEmpty() && home.settings().disk().whyFull().isEmpty()) {
      List<RunRow> unused = home.engine().recovery().sweep(host);
    }
  }
}
