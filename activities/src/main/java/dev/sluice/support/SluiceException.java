package dev.sluice.support;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;

/** An expected error. Its message names the cause, the place and the fix, and is shown as it is. */
public final class SluiceException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** What can be done about the error. */
  public enum Kind {
    /** The command, a setting or the pipeline's files are wrong. */
    INVALID,
    /** Trying again would give the same error. */
    PERMANENT,
    /** Trying again may succeed. */
    TRANSIENT,
    /** A gate refused a table. */
    BLOCKED
  }

  private final Kind kind;
  private final Duration retryAfter;

  private final String[] mistakes;

  private SluiceException(Kind kind, String message, Duration retryAfter) {
    this(kind, List.of(message), retryAfter);
  }

  private SluiceException(Kind kind, List<String> mistakes, Duration retryAfter) {
    super(String.join("\n", mistakes));
    this.mistakes = mistakes.toArray(String[]::new);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  public static SluiceException invalid(String message) {
    return new SluiceException(Kind.INVALID, message, Duration.ZERO);
  }

  /** Reports several mistakes, one a line. */
  static SluiceException invalid(List<String> mistakes) {
    return new SluiceException(Kind.INVALID, mistakes, Duration.ZERO);
  }

  public static SluiceException permanent(String message) {
    return new SluiceException(Kind.PERMANENT, message, Duration.ZERO);
  }

  public static SluiceException blocked(String message) {
    return new SluiceException(Kind.BLOCKED, message, Duration.ZERO);
  }

  public static SluiceException retryable(String message) {
    return retryable(message, Duration.ZERO);
  }

  public static SluiceException retryable(String message, Duration retryAfter) {
    return new SluiceException(Kind.TRANSIENT, message, retryAfter);
  }

  /** Tells whether trying again may succeed, as it may after any error that nobody expected. */
  public static boolean mayPass(RuntimeException error) {
    return !(error instanceof SluiceException known) || known.kind == Kind.TRANSIENT;
  }

  public SluiceException causedBy(Throwable cause) {
    initCause(cause);
    return this;
  }

  /** Returns the same error with its place put in front. */
  public SluiceException at(String place) {
    return new SluiceException(
            kind, mistakes().stream().map(each -> place + ": " + each).toList(), retryAfter)
        .causedBy(this);
  }

  /** Returns its message, or each of them if it reports several mistakes. */
  public List<String> mistakes() {
    return List.of(mistakes);
  }

  public Kind kind() {
    return kind;
  }

  /** The least time to wait before the next attempt, where a server asked for it. */
  public Duration retryAfter() {
    return retryAfter;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
