package dev.sluice.task;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Graph;
import dev.sluice.pipeline.Policy;
import dev.sluice.plan.Pipelines;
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
public final class Attempts {
  private static final Logger LOG = LoggerFactory.getLogger(Attempts.class);
  private static final long HEARTBEAT_MILLIS = 1000;
  private static final Duration LONGEST_DELAY = Duration.ofMinutes(5);

  /** Temporal cuts a stored failure at 4 KiB. */
  private static final int LONGEST_MESSAGE = 3000;

  private static final ScheduledExecutorService TIMER =
      Executors.newScheduledThreadPool(2, Threads.named("heartbeat"));

  /** How often one activity is tried, and for how long each time. */
  private record Rules(int attempts, Duration retryDelay, @Nullable Duration timeout) {
    boolean isLast() {
      return Activity.getExecutionContext().getInfo().getAttempt() >= attempts;
    }
  }

  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Rules usual;

  public Attempts(Ledger ledger, Pipelines pipelines, Limits limits) {
    this.ledger = ledger;
    this.pipelines = pipelines;
    this.usual = new Rules(limits.attempts(), limits.retryDelay(), null);
  }

  public boolean isLast() {
    return usual.isLast();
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
          heartbeat.endless = true;
          body.run();
          return what;
        });
  }

  /** Runs a step of a run, whose jobs are labelled with it and whose waits are noted in it. */
  public <T> T run(String what, Run run, Supplier<T> body) {
    return run(what, run, usual, body);
  }

  /**
   * The same, by the task's own policy. A command may not be safe to repeat, so it has no retries
   * unasked.
   */
  public <T> T runTask(String what, Run run, String task, Supplier<T> body) {
    Graph graph = run(what, run, () -> pipelines.of(run).graph());
    Policy policy = graph.policy(task);
    int retries =
        requireNonNullElse(
            policy.retries(), graph.actions().containsKey(task) ? 0 : usual.attempts() - 1);
    return run(
        what,
        run,
        new Rules(
            1 + retries,
            requireNonNullElse(policy.retryDelay(), usual.retryDelay()),
            policy.timeout()),
        body);
  }

  private <T> T run(String what, Run run, Rules rules, Supplier<T> body) {
    return run(
        what,
        rules,
        note -> ledger.runs().note(run.id(), note),
        heartbeat -> new Caller(run.pipeline(), run.id(), heartbeat::isCancelled).run(body));
  }

  private <T> T run(
      String what, Rules rules, Consumer<String> waiting, Function<Heartbeat, T> body) {
    Heartbeat heartbeat = new Heartbeat(Activity.getExecutionContext(), Thread.currentThread());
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
                                SluiceException.retryable(
                                    "Cannot "
                                        + what
                                        + ": it took longer than its timeout of "
                                        + Words.roughly(limit)
                                        + ", and was stopped.")),
                        limit.toMillis(),
                        TimeUnit.MILLISECONDS));
    try {
      return body.apply(heartbeat);
    } catch (RuntimeException e) {
      RuntimeException why = heartbeat.stop().orElse(e);
      throw why instanceof ActivityCompletionException ? why : failure(what, rules, why, waiting);
    } finally {
      beating.cancel(false);
      alarm.ifPresent(pending -> pending.cancel(false));
      Optional<RuntimeException> unused = heartbeat.stop();
    }
  }

  private ApplicationFailure failure(
      String what, Rules rules, RuntimeException error, Consumer<String> waiting) {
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
    if (known.kind() == SluiceException.Kind.TRANSIENT && !rules.isLast()) {
      int attempt = Activity.getExecutionContext().getInfo().getAttempt();
      Duration backOff =
          Collections.min(
              List.of(
                  rules.retryDelay().multipliedBy(1L << Math.min(attempt - 1, 20)), LONGEST_DELAY));
      failure.setNonRetryable(false);
      Duration delay = Collections.max(List.of(backOff, rules.retryDelay(), known.retryAfter()));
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
      return unwanted instanceof SluiceException // The task's own timeout.
          || (unwanted instanceof ActivityCanceledException
              && !(unwanted.getCause() instanceof TimeoutFailure));
    }

    private synchronized void interrupt(RuntimeException why) {
      if (!stopped && unwanted == null) {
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
