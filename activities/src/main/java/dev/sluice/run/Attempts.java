package dev.sluice.run;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Runs;
import dev.sluice.support.Caller;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Problem;
import dev.sluice.workflow.Run;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityExecutionContext;
import io.temporal.client.ActivityCanceledException;
import io.temporal.client.ActivityCompletionException;
import io.temporal.client.ActivityWorkerShutdownException;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.TimeoutFailure;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the body of an activity: heartbeats for it, stops it on request, and sorts its errors. */
final class Attempts {
  private static final Logger LOG = LoggerFactory.getLogger(Attempts.class);
  private static final long HEARTBEAT_MILLIS = 1000;
  private static final Duration LONGEST_DELAY = Duration.ofMinutes(5);

  /** Temporal cuts a stored failure at 4 KiB. */
  private static final int LONGEST_MESSAGE = 3000;

  private final ScheduledExecutorService timer =
      Executors.newScheduledThreadPool(2, Threads.named("heartbeat"));
  private final Engine.Limits limits;

  Attempts(Engine.Limits limits) {
    this.limits = limits;
  }

  boolean isLast() {
    return Activity.getExecutionContext().getInfo().getAttempt() >= limits.attempts();
  }

  void run(String what, Runnable body) {
    run(
        what,
        () -> {
          body.run();
          return what;
        });
  }

  /** {@code what} completes "Cannot …" in the message of an error that nobody expected. */
  <T> T run(String what, Supplier<T> body) {
    return run(what, note -> {}, heartbeat -> body.get());
  }

  /** For work that has no end of its own: a draining worker stops it, and another takes it up. */
  void runUntilStopped(String what, Runnable body) {
    run(
        what,
        note -> {},
        heartbeat -> {
          heartbeat.endless = true;
          body.run();
          return what;
        });
  }

  /** Runs a step of a run, whose jobs are labelled with it and whose waits are noted in it. */
  <T> T run(String what, Run run, Runs runs, Supplier<T> body) {
    return run(
        what,
        note -> runs.note(run.id(), note),
        heartbeat -> new Caller(run.pipeline(), run.id(), heartbeat::isCancelled).run(body));
  }

  private <T> T run(String what, Consumer<String> waiting, Function<Heartbeat, T> body) {
    Heartbeat heartbeat = new Heartbeat(Activity.getExecutionContext(), Thread.currentThread());
    ScheduledFuture<?> beating =
        timer.scheduleWithFixedDelay(
            heartbeat, HEARTBEAT_MILLIS, HEARTBEAT_MILLIS, TimeUnit.MILLISECONDS);
    try {
      return body.apply(heartbeat);
    } catch (RuntimeException e) {
      throw heartbeat.stop().orElseGet(() -> failure(what, e, waiting));
    } finally {
      beating.cancel(false);
      Optional<RuntimeException> unused = heartbeat.stop();
    }
  }

  private ApplicationFailure failure(
      String what, RuntimeException error, Consumer<String> waiting) {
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
    ApplicationFailure failure =
        Problem.failure(type, Words.clip(known.getMessage(), LONGEST_MESSAGE));
    if (known.kind() == SluiceException.Kind.TRANSIENT && !isLast()) {
      int attempt = Activity.getExecutionContext().getInfo().getAttempt();
      Duration backOff =
          Collections.min(
              List.of(
                  limits.retryDelay().multipliedBy(1L << Math.min(attempt - 1, 20)),
                  LONGEST_DELAY));
      failure.setNonRetryable(false);
      Duration delay = Collections.max(List.of(backOff, known.retryAfter()));
      failure.setNextRetryDelay(delay);
      String reason = known.getMessage().lines().limit(2).map(String::strip).collect(joining(" "));
      waiting.accept("trying again in " + Words.roughly(delay) + ". " + Words.clip(reason, 300));
    }
    return failure;
  }

  /** Interrupts the activity's thread when Temporal no longer wants its result. */
  private static final class Heartbeat implements Runnable {
    private final ActivityExecutionContext context;
    private final Thread thread;
    private @Nullable RuntimeException unwanted;
    private boolean stopped;
    private volatile boolean endless;

    Heartbeat(ActivityExecutionContext context, Thread thread) {
      this.context = context;
      this.thread = thread;
    }

    @Override
    public void run() {
      try {
        context.heartbeat(null);
      } catch (ActivityWorkerShutdownException e) {
        if (endless) {
          interrupt(e);
        }
      } catch (ActivityCompletionException e) {
        interrupt(e);
      } catch (RuntimeException e) {
        LOG.info("Cannot heartbeat", e);
      }
    }

    /** A missed heartbeat arrives as a cancellation too, but with a time-out as its cause. */
    synchronized boolean isCancelled() {
      return unwanted instanceof ActivityCanceledException
          && !(unwanted.getCause() instanceof TimeoutFailure);
    }

    private synchronized void interrupt(RuntimeException why) {
      if (!stopped) {
        unwanted = why;
        thread.interrupt();
      }
    }

    /** Returns why the thread was interrupted, if it was, and leaves it fit for its next task. */
    synchronized Optional<RuntimeException> stop() {
      stopped = true;
      if (unwanted != null) {
        boolean unused = Thread.interrupted();
      }
      return Optional.ofNullable(unwanted);
    }
  }
}
