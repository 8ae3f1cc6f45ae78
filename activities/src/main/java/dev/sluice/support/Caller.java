package dev.sluice.support;

import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * The task that the current thread works for. A warehouse that runs jobs labels them with it, and
 * asks it whether an interrupt means that they are no longer wanted.
 *
 * @param cancelled true after a cancellation; false after a time-out, when a retry wants the jobs
 */
public record Caller(String pipeline, String runId, BooleanSupplier cancelled) {
  private static final ThreadLocal<Caller> CURRENT = new ThreadLocal<>();

  public static Optional<Caller> current() {
    return Optional.ofNullable(CURRENT.get());
  }

  public <T> T run(Supplier<T> work) {
    CURRENT.set(this);
    try {
      return work.get();
    } finally {
      CURRENT.remove();
    }
  }
}
