package dev.sluice.task;

import dev.sluice.support.SluiceException;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityExecutionContext;
import io.temporal.client.ActivityCanceledException;
import io.temporal.client.ActivityCompletionException;
import io.temporal.client.ActivityCompletionFailureException;
import io.temporal.client.ActivityNotExistsException;
import io.temporal.client.ActivityWorkerShutdownException;
import io.temporal.failure.TimeoutFailure;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells Temporal that an activity lives, and interrupts its thread when its result is no longer
 * wanted.
 */
final class Heartbeat implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);

  private final ActivityExecutionContext context = Activity.getExecutionContext();
  private final Thread thread = Thread.currentThread();
  private final BooleanSupplier draining;
  private final AtomicInteger failures =
      new AtomicInteger(context.getLastHeartbeatDetails(Integer.class).orElse(0));
  private volatile boolean endless;
  private volatile boolean outlivesAttempt;
  private volatile @Nullable ActivityCompletionException disowned;
  private @Nullable RuntimeException unwanted;
  private boolean stopped;

  Heartbeat(BooleanSupplier draining) {
    this.draining = draining;
  }

  @Override
  public void run() {
    try {
      context.heartbeat(failures.get());
      if (endless && isDraining()) {
        interrupt(new ActivityWorkerShutdownException(context.getInfo()));
      }
    } catch (ActivityCompletionException e) {
      if (outlivesAttempt && isGivenUp(e)) {
        disowned = e;
      } else {
        interrupt(e);
      }
    } catch (RuntimeException e) {
      LOG.info("Cannot heartbeat", e);
    }
  }

  /**
   * Returns how many earlier attempts failed. Temporal's own count includes those that lost their
   * worker.
   */
  int failures() {
    return failures.get();
  }

  void countFailure() {
    failures.incrementAndGet();
    run();
  }

  /** For a task that has waited well since, and may wait for days more. */
  void forgetFailures() {
    if (failures.getAndSet(0) > 0) {
      run();
    }
  }

  boolean isDraining() {
    return draining.getAsBoolean();
  }

  /** For work that has no end of its own, and so is stopped when the worker drains. */
  void markEndless() {
    endless = true;
  }

  /**
   * For work that must not be done twice. If Temporal gives up on this attempt, as it does after an
   * outage, the work goes on. It must then see for itself whether it is still wanted.
   */
  void outliveAttempt() {
    outlivesAttempt = true;
  }

  boolean isDisowned() {
    return disowned != null;
  }

  synchronized boolean isCancelled() {
    return unwanted instanceof SluiceException // The task's own timeout.
        || (unwanted instanceof ActivityCanceledException e && !isGivenUp(e));
  }

  synchronized void interrupt(RuntimeException why) {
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
    return Optional.ofNullable(unwanted != null ? unwanted : disowned);
  }

  /** A missed heartbeat arrives as a cancellation too, but with a time-out as its cause. */
  private static boolean isGivenUp(ActivityCompletionException error) {
    return error instanceof ActivityNotExistsException
        || error instanceof ActivityCompletionFailureException
        || error.getCause() instanceof TimeoutFailure;
  }
}
