package dev.sluice.histories;

import java.time.Instant;

/** A line of a file. One that is not well formed has a word for its amount. */
record Sale(long id, String shop, long amount, Instant soldAt, boolean wellFormed) {
  String csv() {
    return id + "," + shop + "," + (wellFormed ? String.valueOf(amount) : "many") + "," + soldAt;
  }

  /** Whether the line is published, unless it is a duplicate. */
  boolean isSound() {
    return wellFormed && amount > 0 && amount <= Pipeline.MAX_AMOUNT && !shop.equals("test");
  }
}
