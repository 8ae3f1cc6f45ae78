package dev.sluice.build;

import dev.sluice.support.Threads;
import dev.sluice.workflow.Run;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/** Bounds heavy work. Live runs have slots of their own, so no backfill can make them queue. */
public final class BuildSlots {
  private static final int FOR_LIVE_RUNS = 2;

  private final Semaphore live = new Semaphore(FOR_LIVE_RUNS, true);
  private final Semaphore backfill;

  public BuildSlots(int forBackfills) {
    this.backfill = new Semaphore(forBackfills, true);
  }

  public <T> T run(Run run, Supplier<T> work) {
    Semaphore slots = of(run);
    try {
      slots.acquire();
    } catch (InterruptedException e) {
      throw Threads.interrupted();
    }
    try {
      return work.get();
    } finally {
      slots.release();
    }
  }

  /** Lends the caller's slot to others while it waits for them. */
  public <T> T outside(Run run, Supplier<T> wait) {
    of(run).release();
    try {
      return wait.get();
    } finally {
      of(run).acquireUninterruptibly();
    }
  }

  private Semaphore of(Run run) {
    return run.request().batch().live() ? live : backfill;
  }
}
