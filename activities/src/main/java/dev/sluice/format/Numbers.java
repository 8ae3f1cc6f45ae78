package dev.sluice.format;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.regex.Pattern;

/** Decides what is a number. A warehouse's own cast would round 1.5 to 2, or accept "nan". */
final class Numbers {
  private static final Pattern INTEGER = Pattern.compile("[+-]?\\d+(\\.0*)?");
  private static final Pattern FLOAT =
      Pattern.compile("[+-]?(\\d++(\\.\\d*+)?|\\.\\d++)([eE][+-]?\\d+)?");

  /** Any number of this many characters fits in 64 bits. */
  private static final int SHORT = 18;

  private static final int LONGEST_DECIMAL = 400;

  private Numbers() {}

  /** The quick test, for the forms that nearly every field has. An empty field passes. */
  static boolean isPlain(byte[] bytes, int from, int to, boolean fraction) {
    if (to - from > (fraction ? 2 * SHORT : SHORT)) {
      return false;
    }
    int digits = 0;
    boolean mayHavePoint = fraction;
    for (int i = from; i < to; i++) {
      byte next = bytes[i];
      if (next >= '0' && next <= '9') {
        digits++;
      } else if (next == '.' && mayHavePoint && digits > 0 && i + 1 < to) {
        mayHavePoint = false;
      } else if (next != '-' || i != from) {
        return false;
      }
    }
    return digits > 0 || from == to;
  }

  static Optional<Object> integer(String text) {
    if (!INTEGER.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      return Optional.of(Long.parseLong(text.replaceFirst("\\.0*$", "")));
    } catch (NumberFormatException e) {
      return Optional.empty(); // It has too many digits.
    }
  }

  static Optional<Object> real(String text) {
    return Optional.of(text)
        .filter(FLOAT.asMatchPredicate())
        .map(Double::valueOf)
        .filter(Double::isFinite)
        .map(Object.class::cast)
        .or(() -> WrittenNumbers.infinity(text));
  }

  static Optional<BigDecimal> decimal(String text) {
    try {
      return Optional.of(text)
          .filter(digits -> digits.length() < LONGEST_DECIMAL)
          .filter(FLOAT.asMatchPredicate())
          .map(BigDecimal::new);
    } catch (NumberFormatException e) {
      return Optional.empty(); // Its exponent is too large.
    }
  }
}
