package dev.sluice.pipeline;

import dev.sluice.workflow.Window;
import java.time.temporal.ChronoUnit;

/** The span of time whose rows a model can only compute together. Finest first. */
public enum Grain {
  INTERVAL,
  HOUR,
  DAY;

  public Window widen(Window window) {
    if (this == INTERVAL || window.equals(Window.ALWAYS)) {
      return window;
    }
    ChronoUnit unit = this == HOUR ? ChronoUnit.HOURS : ChronoUnit.DAYS;
    return new Window(
        window.from().truncatedTo(unit), window.to().minusNanos(1).truncatedTo(unit).plus(1, unit));
  }

  Grain coarser(Grain other) {
    return compareTo(other) >= 0 ? this : other;
  }
}
