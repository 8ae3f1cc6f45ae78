package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.math.BigDecimal;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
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

  /** The sign or the code of a currency. */
  private static final String CURRENCY =
      "(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|CNY|INR|BRL|SEK|NOK|DKK|PLN)";

  private static final Pattern ANY_CURRENCY = Pattern.compile(CURRENCY);
  private static final Pattern UNIT =
      Pattern.compile("^([-+(]?)" + CURRENCY + "\\h*|\\h*" + CURRENCY + "(\\)?)$");
  private static final Pattern PERCENT = Pattern.compile("\\h*%(\\)?)$");
  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");

  private WrittenNumbers() {}

  static Optional<Object> infinity(String written) {
    return INFINITY.matcher(written).matches()
        ? Optional.of(written.startsWith("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY)
        : Optional.empty();
  }

  static Optional<String> currency(String written) {
    return isBare(written)
        ? Optional.empty()
        : ANY_CURRENCY.matcher(written).results().map(MatchResult::group).findFirst();
  }

  /** Such an amount is written with a decimal point. */
  static boolean isInDollarsOrPounds(String written) {
    return written.matches("[-(]?[$£].*");
  }

  static boolean hasThreePlaces(String written, int mark) {
    int end = mark + 1;
    while (end < written.length() && Character.isDigit(written.charAt(end))) {
      end++;
    }
    return end - mark == 4;
  }

  /** Tells whether it has no unit and no parentheses. */
  static boolean isBare(String written) {
    return written.isEmpty()
        || (Character.isDigit(written.charAt(written.length() - 1))
            && (Character.isDigit(written.charAt(0))
                || (written.length() > 1
                    && written.charAt(0) == '-'
                    && Character.isDigit(written.charAt(1)))));
  }

  /** Returns its value under each convention that allows it. */
  static Map<Conventions.Decimal, BigDecimal> readings(String written) {
    if (written.length() > LONGEST) {
      return Map.of();
    }
    String text = written.replace('\u2212', '-');
    if (isBare(text)) {
      return bareReadings(text);
    }
    Matcher percent = PERCENT.matcher(text);
    boolean isShare = percent.find();
    text = isShare ? percent.replaceFirst("$1") : UNIT.matcher(text).replaceFirst("$1$2");
    // Accountants write a negative amount in parentheses, or with its sign last.
    if (text.startsWith("(") && text.endsWith(")")) {
      text = "-" + text.substring(1, text.length() - 1);
    } else if (text.endsWith("-")) {
      text = "-" + text.substring(0, text.length() - 1);
    }
    Map<Conventions.Decimal, BigDecimal> readings = bareReadings(text);
    if (isShare) {
      readings.replaceAll((mark, number) -> number.movePointLeft(2));
    }
    return readings;
  }

  private static Map<Conventions.Decimal, BigDecimal> bareReadings(String written) {
    Map<Conventions.Decimal, BigDecimal> readings = new EnumMap<>(Conventions.Decimal.class);
    String text =
        SPACED.matcher(written).matches() ? written.replaceAll("[^-+\\d.,]", "") : written;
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
  static Optional<Object> as(Column column, BigDecimal number) {
    BigDecimal plain = number.stripTrailingZeros();
    return Optional.ofNullable(
        switch (column.type()) {
          // 1.23457E+15 is what a spreadsheet leaves of a long id.
          case INTEGER ->
              number.scale() >= 0
                      && plain.scale() <= 0
                      && plain.toBigInteger().bitLength() < Long.SIZE
                  ? plain.longValue()
                  : null;
          case NUMERIC ->
              plain.signum() == 0
                      || (plain.scale() <= column.digitsOrUsual().scale()
                          && (long) plain.precision() - plain.scale()
                              <= column.digitsOrUsual().whole())
                  ? plain.toPlainString()
                  : null;
          default -> Double.isFinite(number.doubleValue()) ? number.doubleValue() : null;
        });
  }
}
