package dev.sluice.format;

import java.io.IOException;
import java.time.Duration;

/** Ends the reading of a sample that has taken long enough. */
final class Deadline {
  /** Ends a reading early. */
  static final class Reached extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Reached() {
      super(null, null, false, false);
    }
  }

  /** A reading that {@link Deadline#check} can end. */
  @FunctionalInterface
  interface Reading {
    void run() throws IOException;
  }

  private final long end;

  Deadline(Duration length) {
    this.end = System.nanoTime() + length.toNanos();
  }

  void check() {
    if (System.nanoTime() - end > 0) {
      throw new Reached();
    }
  }

  /** Returns whether the reading came to its end. */
  static boolean completes(Reading reading) throws IOException {
    try {
      reading.run();
      return true;
    } catch (Reached e) {
      return false;
    }
  }
}
