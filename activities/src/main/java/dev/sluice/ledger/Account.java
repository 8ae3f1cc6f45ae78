package dev.sluice.ledger;

import dev.sluice.support.Words;

/** Where records went. Each number is counted on its own, so the sum is a real check. */
public record Account(long read, long published, long quarantined, long duplicates, long filtered) {
  public static final Account NONE = new Account(0, 0, 0, 0, 0);

  public Account plus(Account other) {
    return new Account(
        read + other.read,
        published + other.published,
        quarantined + other.quarantined,
        duplicates + other.duplicates,
        filtered + other.filtered);
  }

  /** Returns the account after a further step, which sorted what this one had published. */
  public Account then(Account step) {
    return new Account(
        read,
        step.published,
        quarantined + step.quarantined,
        duplicates + step.duplicates,
        filtered + step.filtered);
  }

  /** Returns how many records are lost, or how many too many there are if it is negative. */
  public long unaccounted() {
    return read - published - quarantined - duplicates - filtered;
  }

  public double badShare() {
    return read == 0 ? 0 : (double) quarantined / read;
  }

  public String equation() {
    return "%s read %s %s published + %s quarantined + %s + %s filtered"
        .formatted(
            Words.number(read),
            unaccounted() == 0 ? "=" : "!=",
            Words.number(published),
            Words.number(quarantined),
            Words.count(duplicates, "duplicate"),
            Words.number(filtered));
  }
}
