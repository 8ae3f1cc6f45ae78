package dev.sluice.ledger;

import java.time.Instant;
import java.util.Comparator;

/** One source's records in one interval: the unit of the row account. */
public record Slice(String source, Instant interval) implements Comparable<Slice> {
  private static final Comparator<Slice> ORDER =
      Comparator.comparing(Slice::interval).thenComparing(Slice::source);

  @Override
  public int compareTo(Slice other) {
    return ORDER.compare(this, other);
  }
}
