package dev.sluice.upkeep;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.alert.Alerts;
import dev.sluice.alert.Trouble;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.KnownWorkers;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.plan.Pipelines;
import dev.sluice.status.Troubles;
import dev.sluice.support.DiskSpace;
import dev.sluice.support.ProcessId;
import dev.sluice.support.Threads;
import dev.sluice.task.Host;
import dev.sluice.task.Recovery;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks, in the background, for what no workflow can report: runs that were ended from outside,
 * workflows that are stuck, and a full disk. Any number of processes can do so at once.
 */
public final class Watchdog implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Watchdog.class);
  private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(5);
  private static final Duration LONGEST_PAUSE = Runs.UNATTENDED.dividedBy(3);

  /**
   * The pause is this many times as long as a look took, so that looking never loads the server.
   */
  private static final int PAUSE_PER_LOOK = 10;

  private static final Set<Incidents.Kind> WATCHED =
      Set.of(
          Incidents.Kind.FAILING_WORKFLOW,
          Incidents.Kind.UNSERVED_QUEUE,
          Incidents.Kind.FULL_DISK,
          Incidents.Kind.MIXED_FILES);

  private final Recovery recovery;
  private final Ledger ledger;
  private final Clock clock;
  private final Alerts alerts;
  private final Pipelines pipelines;
  private final DiskSpace disk;
  private final Host host;
  private final Role role;
  private final Thread thread = Threads.named("watchdog").newThread(this::watch);
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile List<Trouble> troubles = List.of();
  private String files = "";
  private Instant filesSince = Instant.EPOCH;
  private boolean toldOfFullDisk;

  /** What the process is to the project. */
  public enum Role {
    /** It serves the project's task queue. */
    WORKER,
    CONSOLE,
    /** It serves its own runs, and knows nothing of the project's task queue. */
    COMMAND
  }

  public Watchdog(
      Recovery recovery, Alerts alerts, Pipelines pipelines, DiskSpace disk, Host host, Role role) {
    this.recovery = recovery;
    this.ledger = recovery.ledger();
    this.clock = recovery.clock();
    this.alerts = alerts;
    this.pipelines = pipelines;
    this.disk = disk;
    this.host = host;
    this.role = role;
  }

  public Watchdog start() {
    thread.start();
    return this;
  }

  /** Returns what the last look found. */
  public List<Trouble> troubles() {
    return troubles;
  }

  private void watch() {
    Duration pause = role == Role.COMMAND ? SHORTEST_PAUSE : Duration.ZERO;
    while (!Uninterruptibles.awaitUninterruptibly(closed, pause)) {
      Stopwatch look = Stopwatch.createStarted();
      attempt(() -> recovery.attend(host));
      attempt(this::reportAbandonedRuns);
      if (role == Role.WORKER) {
        attempt(this::reportItself);
      }
      if (role != Role.COMMAND) {
        attempt(this::reportTroubles);
      }
      alerts.sendIfDue();
      toldOfFullDisk = toldOfFullDisk && fullDisk().isPresent();
      pause =
          Comparators.min(
              LONGEST_PAUSE,
              Comparators.max(SHORTEST_PAUSE, look.elapsed().multipliedBy(PAUSE_PER_LOOK)));
    }
  }

  private void reportAbandonedRuns() {
    if (alerts.channels().isEmpty() && role != Role.WORKER) {
      return; // A worker may have channels.
    }
    for (RunRow run : ledger.runs().unreported()) {
      Optional.ofNullable(run.end())
          .ifPresent(
              end ->
                  alerts.raise(
                      run.pipeline(),
                      Incidents.Kind.FAILED,
                      run.window(),
                      run.batch(),
                      end.message()));
      ledger.runs().markReported(run.id());
    }
  }

  private void reportItself() {
    String now = pipelines.version().isPresent() ? "" : pipelines.library().own().hash();
    filesSince = now.equals(files) ? filesSince : clock.instant();
    files = now;
    ledger
        .workers()
        .put(
            new KnownWorkers.Report(
                ProcessId.current(),
                files,
                filesSince,
                disk.whyFull().orElse(null),
                clock.instant()));
  }

  private void reportTroubles() {
    List<Trouble> found =
        Stream.concat(host.stalls().stream(), new Troubles(ledger, clock).ofWorkers().stream())
            // A worker that is starting has yet to be listed among the pollers of its own queue.
            .filter(
                trouble ->
                    role != Role.WORKER
                        || trouble.kind() != Incidents.Kind.UNSERVED_QUEUE
                        || !trouble.pipeline().isEmpty())
            .toList();
    troubles = Stream.concat(found.stream(), fullDisk().stream()).distinct().toList();
    alerts.update(WATCHED, found);
  }

  private Optional<Trouble> fullDisk() {
    return disk.whyFull().map(words -> new Trouble(Incidents.Kind.FULL_DISK, "", words));
  }

  private void attempt(Runnable step) {
    try {
      step.run();

    } catch (RuntimeException e) {
      LOG.warn("The watchdog will try again", e);
      // A ledger on the full disk cannot hold the alert.
      toldOfFullDisk = toldOfFullDisk || fullDisk().filter(alerts::sendUnrecorded).isPresent();
    }
  }

  @Override
  public void close() {
    closed.countDown();
    Uninterruptibles.joinUninterruptibly(thread, Duration.ofSeconds(2));
    if (role == Role.WORKER) {
      attempt(
          () ->
              ledger
                  .workers()
                  .forget(ProcessId.current(), clock.instant().minus(Duration.ofDays(1))));
    }
  }
}
