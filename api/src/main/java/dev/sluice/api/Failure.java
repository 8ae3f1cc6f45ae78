package dev.sluice.api;

import java.io.IOException;
import java.time.Duration;

/**
 * An expected error. Its message is shown as it is, after the place, so it should name the cause
 * and the fix. Of other exceptions, an {@link IOException} counts as {@link #retryable}, and the
 * rest as {@link #permanent}.
 */
public final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** What can be done about it. */
  public enum Kind {
    /** The pipeline's settings are wrong. */
    INVALID,
    /** Trying again would give the same error. */
    PERMANENT,
    /** Trying again may succeed. */
    RETRYABLE
  }

  private final Kind kind;
  private final Duration retryAfter;

  private Failure(Kind kind, String message, Duration retryAfter) {
    super(message);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  public static Failure invalid(String message) {
    return new Failure(Kind.INVALID, message, Duration.ZERO);
  }

  public static Failure permanent(String message) {
    return new Failure(Kind.PERMANENT, message, Duration.ZERO);
  }

  public static Failure retryable(String message) {
    return retryable(message, Duration.ZERO);
  }

  /** The next attempt waits at least this long, and holds no thread meanwhile. */
  public static Failure retryable(String message, Duration retryAfter) {
    return new Failure(Kind.RETRYABLE, message, retryAfter);
  }

  public Kind kind() {
    return kind;
  }

  public Duration retryAfter() {
    return retryAfter;
  }
}
