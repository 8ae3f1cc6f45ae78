package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.math.BigDecimal;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The ways in which a number that a person wrote can be read. */
final class WrittenNumbers {
  private static final int LONGEST = 400;
  private static final String FORM =
      "[+-]?(?:(?:[1-9]\\d{0,2}(?:G\\d{3})+|\\d+)(?:P\\d*)?|P\\d+)(?:[eE][+-]?\\d{1,3})?";
  private static final Pattern WITH_POINT =
      Pattern.compile(FORM.replace("G", ",").replace("P", "\\."));
  private static final Pattern WITH_COMMA =
      Pattern.compile(FORM.replace("G", "\\.").replace("P", ","));
  private static final Pattern SPACED =
      Pattern.compile("[+-]?\\d{1,3}(?:[ \u00a0\u202f'\u2019]\\d{3})+(?:[.,]\\d*)?");

  private WrittenNumbers() {}

  /** Returns its value under each convention that allows it. */
  static Map<Conventions.Decimal, BigDecimal> readings(String written) {
    Map<Conventions.Decimal, BigDecimal> readings = new EnumMap<>(Conventions.Decimal.class);
    if (written.length() > LONGEST) {
      return readings;
    }
    String text = written.replace('\u2212', '-');
    text = SPACED.matcher(text).matches() ? text.replaceAll("[^-+\\d.,]", "") : text;
    if (WITH_POINT.matcher(text).matches()) {
      readings.put(Conventions.Decimal.POINT, new BigDecimal(text.replace(",", "")));
    }
    if (WITH_COMMA.matcher(text).matches()) {
      readings.put(
          Conventions.Decimal.COMMA, new BigDecimal(text.replace(".", "").replace(',', '.')));
    }
    return readings;
  }

  /** Returns nothing if the type cannot hold the number whole. */
  static Optional<Object> as(Column.Type type, BigDecimal number) {
    BigDecimal plain = number.stripTrailingZeros();
    return Optional.ofNullable(
        switch (type) {
          // 1.23457E+15 is what a spreadsheet leaves of a long id.
          case INTEGER ->
              number.scale() >= 0
                      && plain.scale() <= 0
                      && plain.toBigInteger().bitLength() < Long.SIZE
                  ? plain.longValue()
                  : null;
          case NUMERIC ->
              plain.scale() <= 9 && plain.precision() - plain.scale() <= 29
                  ? plain.toPlainString()
                  : null;
          default -> Double.isFinite(number.doubleValue()) ? number.doubleValue() : null;
        });
  }
}
