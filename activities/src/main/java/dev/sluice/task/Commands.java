package dev.sluice.task;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Policy;
import dev.sluice.source.Places;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Times;
import io.temporal.activity.Activity;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the commands of tasks, and records each attempt. */
public final class Commands {
  private static final Logger LOG = LoggerFactory.getLogger(Commands.class);
  private static final int LINES_IN_A_MESSAGE = 8;
  private static final Duration LOOK = Duration.ofSeconds(1);

  /** What a shell gives for SIGHUP, SIGINT and SIGTERM. */
  private static final Set<Integer> ASKED_TO_STOP = Set.of(129, 130, 143);

  /**
   * If the end of a command is not recorded, it runs again. So an outage of the ledger is waited
   * out.
   */
  private static final int TRIES_TO_RECORD = 120;

  private record Ending(Attempt.State state, String message) {}

  private final TaskLog log;
  private final Ledger ledger;
  private final Places places;
  private final TaskOutput outputs;
  private final Limits limits;
  private final Host host;

  /** It starts at the limit, so that each process trims at least once. */
  private final AtomicLong keptSinceTrim;

  public Commands(TaskLog log, Places places, TaskOutput outputs, Limits limits, Host host) {
    this.log = log;
    this.ledger = log.ledger();
    this.places = places;
    this.outputs = outputs;
    this.limits = limits;
    this.host = host;
    this.keptSinceTrim = new AtomicLong(limits.outputBytes());
  }

  void run(Run run, String task, Heartbeat heartbeat) {
    Pipeline pipeline = log.pipelines().of(run);
    Action.Command command = (Action.Command) requireNonNull(pipeline.graph().actions().get(task));
    Invocation invocation = Invocation.of(run, pipeline, command, places);
    Path folder = places.checkouts().of(run.version()).folder();
    // A command may not be safe to repeat, so it has no retries unasked.
    int retries = requireNonNullElse(command.policy().retries(), 0);
    CommandLease lease =
        new CommandLease(
            ledger,
            log.clock(),
            run,
            task,
            Activity.getExecutionContext().getInfo().getWorkflowRunId());
    Optional<Attempt> attempt = lease.acquire(command.fingerprint(), retries);
    if (attempt.isEmpty()) {
      return;
    }
    boolean isLast = lease.failures().size() >= retries;
    heartbeat.outliveAttempt();
    Ending ending = new Ending(Attempt.State.INTERRUPTED, "");
    try (Transcript transcript = new Transcript(outputs.scratch(), invocation.secrets())) {
      try {
        Program program =
            new Program(invocation.arguments(), folder, invocation.environment(), transcript);
        try {
          ending = watch(program, attempt.get(), transcript, command.policy(), heartbeat);
        } finally {
          program.stop();
        }
      } catch (IOException e) {
        ending = new Ending(Attempt.State.FAILED, "Cannot run " + task + ": " + Words.reason(e));
      } catch (InterruptedException e) {
        LOG.info("Stopped the command of {}", task);
      } finally {
        transcript.end();
        record(attempt.get(), ending, transcript, isLast);
      }
    }
    switch (ending.state()) {
      case DONE -> {}
      case FAILED ->
          throw isLast
              ? SluiceException.permanent(ending.message())
              : SluiceException.retryable(ending.message());
      case RUNNING, INTERRUPTED -> throw new CancellationException("It was stopped from outside.");
    }
  }

  private Ending watch(
      Program program, Attempt attempt, Transcript transcript, Policy policy, Heartbeat heartbeat)
      throws IOException, InterruptedException {
    Duration timeout = requireNonNullElse(policy.timeout(), limits.taskTimeout());
    Stopwatch running = Stopwatch.createStarted();
    Stopwatch sinceRenewal = Stopwatch.createStarted();
    while (true) {
      OptionalInt status = program.await(Collections.min(List.of(LOOK, timeout)));
      if (status.orElse(0) != 0
          && sinceRenewal.elapsed().plus(LOOK).compareTo(Program.LONGEST_WITHOUT_RENEWAL) > 0) {
        return new Ending(
            Attempt.State.INTERRUPTED, "Its worker was frozen, or could not reach the ledger.");
      }
      if (status.isPresent()) {
        return ending(status.getAsInt(), attempt, transcript, heartbeat);
      }
      if (running.elapsed().compareTo(timeout) >= 0) {
        return new Ending(
            Attempt.State.FAILED, Attempts.tookTooLong("run " + attempt.task(), timeout));
      }
      try {
        outputs.share(attempt, transcript);
        if (heartbeat.isDisowned()
            || sinceRenewal.elapsed().plus(LOOK).compareTo(Attempt.RENEWAL) >= 0) {
          if (!isStillWanted(attempt, transcript, heartbeat)) {
            return new Ending(Attempt.State.INTERRUPTED, "Its run had ended.");
          }
          program.renew();
          sinceRenewal.reset().start();
        }
      } catch (RuntimeException e) {
        LOG.warn("Cannot report on {}, which goes on", attempt.task(), e);
      }
    }
  }

  private boolean isStillWanted(Attempt attempt, Transcript transcript, Heartbeat heartbeat) {
    return ledger.attempts().renew(attempt, transcript.bytes(), log.clock().instant())
        && ledger
            .runs()
            .find(attempt.runId())
            .filter(run -> run.end() == null)
            .filter(
                run ->
                    !heartbeat.isDisowned() || host.sight(run).state() != Host.Sighting.State.ENDED)
            .isPresent();
  }

  private static Ending ending(
      int status, Attempt attempt, Transcript transcript, Heartbeat heartbeat)
      throws InterruptedException {
    if (status == 0) {
      return new Ending(Attempt.State.DONE, "");
    }
    if (ASKED_TO_STOP.contains(status)) {
      // A service manager signals the worker and its commands at once, and they may react first.
      Thread.sleep(LOOK.toMillis());
      if (heartbeat.isDraining()) {
        return new Ending(Attempt.State.INTERRUPTED, "Its worker was stopped.");
      }
    }
    transcript.end();
    String end =
        transcript.lastLines(LINES_IN_A_MESSAGE).stream()
            .map(line -> "\n  | " + Words.clip(line, 250))
            .collect(joining());
    return new Ending(
        Attempt.State.FAILED,
        "Task %s ended with exit code %d.%s\n  See all it printed: sluice logs %s %1$s --at %s"
            .formatted(
                attempt.task(),
                status,
                end,
                attempt.pipeline(),
                Times.format(attempt.window().from())));
  }

  private void record(Attempt attempt, Ending ending, Transcript transcript, boolean isLast) {
    boolean unused = Thread.interrupted(); // What a stopped command printed is kept too.
    OptionalLong stored = outputs.keep(attempt, transcript);
    for (int tries = 1; ; tries++) {
      try {
        ledger.inTransaction(locked -> finish(locked, attempt, ending, transcript, stored, isLast));
        break;
      } catch (RuntimeException e) {
        if (tries == TRIES_TO_RECORD) {
          throw e;
        }
        LOG.warn("Cannot record the end of {}", attempt.task(), e);
        Uninterruptibles.sleepUninterruptibly(LOOK);
      }
    }
    long kept = stored.orElse(0);
    if (kept > 0 && keptSinceTrim.addAndGet(kept) > limits.outputBytes() / 100) {
      keptSinceTrim.set(0);
      try {
        outputs.trimTo(limits.outputBytes());
      } catch (RuntimeException e) {
        LOG.warn("Cannot remove old output", e);
      }
    }
  }

  private Ending finish(
      Ledger locked,
      Attempt attempt,
      Ending ending,
      Transcript transcript,
      OptionalLong stored,
      boolean isLast) {
    Instant now = log.clock().instant();
    if (stored.isEmpty()) {
      transcript.takeUnsent().ifPresent(chunk -> locked.liveOutput().append(attempt, chunk));
    } else if (transcript.bytes() > 0) {
      locked.liveOutput().clear(attempt);
    }
    long kept = stored.orElseGet(() -> locked.liveOutput().size(attempt));
    locked
        .attempts()
        .finish(attempt, ending.state(), ending.message(), transcript.bytes(), kept, now);
    if (ending.state() == Attempt.State.DONE) {
      locked.tasks().finish(attempt.runId(), attempt.task(), Tasks.State.DONE, null, now);
    } else if (ending.state() == Attempt.State.FAILED && isLast) {
      locked.tasks().finish(attempt.runId(), attempt.task(), Tasks.State.FAILED, null, now);
    }
    return ending;
  }
}
