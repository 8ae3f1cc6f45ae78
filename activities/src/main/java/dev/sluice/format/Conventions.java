package dev.sluice.format;

import org.jspecify.annotations.Nullable;

/** How a source writes numbers and dates, where that is stated. */
public record Conventions(@Nullable Decimal decimal, @Nullable DateOrder dateOrder) {
  public static final Conventions UNSTATED = new Conventions(null, null);

  /** What stands before the fraction. The other one parts the thousands. */
  public enum Decimal {
    POINT,
    COMMA
  }

  /** How 01/02/2025 is read. */
  public enum DateOrder {
    DAY_FIRST,
    MONTH_FIRST
  }
}
