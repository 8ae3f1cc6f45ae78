package dev.sluice.task;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Policy;
import dev.sluice.plan.Pipelines;
import dev.sluice.support.Caller;
import dev.sluice.support.DiskSpace;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Problem;
import dev.sluice.workflow.Run;
import io.temporal.client.ActivityCompletionException;
import io.temporal.failure.ApplicationErrorCategory;
import io.temporal.failure.ApplicationFailure;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the body of an activity: heartbeats for it, stops it on request, and sorts its errors. */
public final class Attempts {
  private static final Logger LOG = LoggerFactory.getLogger(Attempts.class);
  private static final long HEARTBEAT_MILLIS = 1000;
  private static final Duration LONGEST_DELAY = Duration.ofMinutes(5);

  private static final ScheduledExecutorService TIMER =
      Executors.newScheduledThreadPool(4, Threads.named("heartbeat"));

  /** How often one activity may fail, and how long each attempt may take. */
  private record Rules(int attempts, Duration retryDelay, @Nullable Duration timeout) {}

  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Limits limits;
  private final DiskSpace disk;
  private final BooleanSupplier draining;
  private final Rules usual;

  /** {@code draining} tells whether the worker has been asked to stop. */
  public Attempts(
      Ledger ledger, Pipelines pipelines, Limits limits, DiskSpace disk, BooleanSupplier draining) {
    this.ledger = ledger;
    this.pipelines = pipelines;
    this.limits = limits;
    this.disk = disk;
    this.draining = draining;
    this.usual = new Rules(limits.attempts(), limits.retryDelay(), null);
  }

  /** Tells whether a failure of the current activity would be its last. */
  public boolean isLast() {
    return new Heartbeat(draining).failures() + 1 >= usual.attempts();
  }

  public void run(String what, Runnable body) {
    run(
        what,
        () -> {
          body.run();
          return what;
        });
  }

  /** {@code what} completes "Cannot …" in the message of an error that nobody expected. */
  public <T> T run(String what, Supplier<T> body) {
    return run(what, usual, note -> {}, heartbeat -> body.get());
  }

  /** For work that has no end of its own: a draining worker stops it, and another takes it up. */
  public void runUntilStopped(String what, Runnable body) {
    run(
        what,
        usual,
        note -> {},
        heartbeat -> {
          heartbeat.markEndless();
          body.run();
          return what;
        });
  }

  /** Runs a step of a run, whose jobs are labelled with it and whose waits are noted in it. */
  public <T> T run(String what, Run run, Supplier<T> body) {
    return run(what, run, usual, heartbeat -> body.get());
  }

  /** The same, by the task's own policy. */
  public <T> T runTask(String what, Run run, String task, Supplier<T> body) {
    Policy policy = policy(what, run, task);
    Rules rules =
        new Rules(
            1 + requireNonNullElse(policy.retries(), usual.attempts() - 1),
            requireNonNullElse(policy.retryDelay(), usual.retryDelay()),
            requireNonNullElse(policy.timeout(), limits.taskTimeout()));
    return run(what, run, rules, heartbeat -> body.get());
  }

  /**
   * A task that is no model counts its own retries and time, so only an error around it can use up
   * these.
   */
  <T> T runAction(String what, Run run, String task, Function<Heartbeat, T> body) {
    Policy policy = policy(what, run, task);
    Rules rules =
        new Rules(
            usual.attempts() + requireNonNullElse(policy.retries(), 0),
            requireNonNullElse(policy.retryDelay(), usual.retryDelay()),
            null);
    return run(what, run, rules, body);
  }

  static String tookTooLong(String what, Duration timeout) {
    return "Cannot %s: it took longer than its timeout of %s, and was stopped."
        .formatted(what, Words.roughly(timeout));
  }

  /** Returns the failure of an activity that is to be tried again for as long as it takes. */
  public static ApplicationFailure notYet(String type, String why, Duration delay) {
    ApplicationFailure failure =
        ApplicationFailure.newBuilder()
            .setMessage(why)
            .setType(type)
            .setCategory(ApplicationErrorCategory.BENIGN)
            .setNextRetryDelay(delay)
            .build();
    failure.setStackTrace(new StackTraceElement[0]);
    return failure;
  }

  private Policy policy(String what, Run run, String task) {
    return run(what, run, () -> pipelines.of(run).graph().policy(task));
  }

  private <T> T run(String what, Run run, Rules rules, Function<Heartbeat, T> body) {
    return run(
        what,
        rules,
        note -> ledger.runs().note(run.id(), note),
        heartbeat ->
            new Caller(run.pipeline(), run.id(), heartbeat::isCancelled)
                .run(() -> body.apply(heartbeat)));
  }

  private <T> T run(
      String what, Rules rules, Consumer<String> waiting, Function<Heartbeat, T> body) {
    Heartbeat heartbeat = new Heartbeat(draining);
    ScheduledFuture<?> beating =
        TIMER.scheduleWithFixedDelay(
            heartbeat, HEARTBEAT_MILLIS, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
    Optional<ScheduledFuture<?>> alarm =
        Optional.ofNullable(rules.timeout())
            .map(
                limit ->
                    TIMER.schedule(
                        () ->
                            heartbeat.interrupt(
                                SluiceException.retryable(tookTooLong(what, limit))),
                        limit.toMillis(),
                        TimeUnit.MILLISECONDS));
    try {
      return body.apply(heartbeat);
    } catch (RuntimeException e) {
      RuntimeException why = heartbeat.stop().orElse(e);
      if (why instanceof ActivityCompletionException) {
        throw why;
      }
      if (heartbeat.isDraining()
          && (Thread.interrupted() || why instanceof CancellationException)) {
        throw notYet("WorkerStopped", "The worker was stopped.", Duration.ofMillis(100));
      }
      throw failure(what, rules, heartbeat, why, waiting);
    } finally {
      beating.cancel(false);
      alarm.ifPresent(pending -> pending.cancel(false));
      Optional<RuntimeException> unused = heartbeat.stop();
    }
  }

  private ApplicationFailure failure(
      String what,
      Rules rules,
      Heartbeat heartbeat,
      RuntimeException error,
      Consumer<String> waiting) {
    LOG.warn("Cannot {}", what, error);
    SluiceException known =
        error instanceof SluiceException expected
            ? expected
            : SluiceException.retryable("Cannot " + what + ": " + Words.reason(error));
    String type =
        switch (known.kind()) {
          case BLOCKED -> Problem.BLOCKED;
          case INVALID -> Problem.INVALID;
          case PERMANENT, TRANSIENT -> Problem.FAILED;
        };
    String message =
        type.equals(Problem.FAILED) ? disk.explain(known.getMessage()) : known.getMessage();
    ApplicationFailure failure =
        Problem.failure(type, Words.clip(message, Problem.LONGEST_MESSAGE));
    if (known.kind() == SluiceException.Kind.TRANSIENT
        && heartbeat.failures() + 1 < rules.attempts()) {
      Duration backOff =
          Collections.min(
              List.of(
                  rules.retryDelay().multipliedBy(1L << Math.min(heartbeat.failures(), 20)),
                  LONGEST_DELAY));
      Duration delay = Collections.max(List.of(backOff, rules.retryDelay(), known.retryAfter()));
      failure.setNonRetryable(false);
      failure.setNextRetryDelay(delay);
      heartbeat.countFailure();
      String reason = message.lines().limit(2).map(String::strip).collect(joining(" "));
      try {
        waiting.accept("trying again in " + Words.roughly(delay) + ". " + Words.clip(reason, 300));
      } catch (RuntimeException e) {
        LOG.info("Cannot note the wait", e); // The ledger may be what has failed.
      }
    }
    return failure;
  }
}
