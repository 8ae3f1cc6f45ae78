package dev.sluice.connectors.web;

import dev.sluice.api.Failure;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Spaces the requests to one host, and holds them all back while it has asked for a pause. */
final class Pace {
  private static final Pattern RATE =
      Pattern.compile("([1-9]\\d{0,8}) ?/ ?([1-9]\\d{0,3})?([smh])");

  private final Lock queue = new ReentrantLock(true);
  private long nextTurn = System.nanoTime();
  private volatile long pauseEnd = System.nanoTime();

  /** Returns the time between two requests at a rate such as 10/s or 900/15m. */
  static Duration gap(String rate) {
    Matcher parts = RATE.matcher(rate);
    if (!parts.matches()) {
      throw Failure.invalid("'" + rate + "' is not a rate. Write it as 10/s, 100/m or 900/15m.");
    }
    return Duration.parse("PT" + (parts.group(2) == null ? "1" : parts.group(2)) + parts.group(3))
        .dividedBy(Long.parseLong(parts.group(1)));
  }

  void awaitTurn(Duration gap) throws InterruptedException {
    queue.lockInterruptibly();
    try {
      TimeUnit.NANOSECONDS.sleep(nextTurn - System.nanoTime());
      while (!pauseLeft().isZero()) {
        TimeUnit.NANOSECONDS.sleep(pauseLeft().toNanos());
      }
      nextTurn = System.nanoTime() + gap.toNanos();
    } finally {
      queue.unlock();
    }
  }

  synchronized void pause(Duration length) {
    if (length.compareTo(pauseLeft()) > 0) {
      pauseEnd = System.nanoTime() + length.toNanos();
    }
  }

  Duration pauseLeft() {
    return Duration.ofNanos(Math.max(0, pauseEnd - System.nanoTime()));
  }
}
