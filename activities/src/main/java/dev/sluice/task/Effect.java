package dev.sluice.task;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One attempt at a task's work, while it goes on: a process, a statement or a request. */
interface Effect {
  /**
   * How it ended.
   *
   * @param output JSON, if it has any
   */
  record Result(Kind kind, String message, @Nullable String output) {
    enum Kind {
      DONE,
      SKIPPED,
      /** For a sensor, this means "not yet". */
      FAILED,
      /** It failed in a way that no waiting mends. */
      BROKEN,
      /** It ended as a process does that is asked to stop. */
      SIGNALLED
    }

    static Result done(@Nullable String output) {
      return new Result(Kind.DONE, "", output);
    }

    static Result of(Kind kind, String message) {
      return new Result(kind, message, null);
    }
  }

  /** Starts the work, whose texts have been rendered. */
  interface Start {
    Effect with(Transcript transcript) throws IOException;
  }

  /** Waits at most this long, and returns the result if it has ended. */
  Optional<Result> await(Duration longest) throws IOException, InterruptedException;

  /** Says that the worker still holds the task's lease. */
  default void renew() {}

  /** Ends the work if it is still going, and returns once it has gone. */
  void stop() throws IOException;
}
