package dev.sluice.ledger;

import java.time.Instant;
import java.util.Comparator;

/** One source's records in one interval: the unit of the row account. */
public record Delivery(String source, Instant interval) implements Comparable<Delivery> {
  private static final Comparator<Delivery> ORDER =
      Comparator.comparing(Delivery::interval).thenComparing(Delivery::source);

  @Override
  public int compareTo(Delivery other) {
    return ORDER.compare(this, other);
  }
}
