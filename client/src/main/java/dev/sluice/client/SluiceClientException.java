package dev.sluice.client;

import org.jspecify.annotations.Nullable;

/** The server could not be used. A backfill that fails is a {@link Status}, and no exception. */
public final class SluiceClientException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  SluiceClientException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
