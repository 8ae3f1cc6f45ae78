package dev.sluice.format;

import dev.sluice.support.Words;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/**
 * What a cell's number format says of its number. A workbook keeps a date as a count of days.
 *
 * @param mask the form of a code, such as 00000 or 000-00-0000; else empty
 */
record XlsxStyle(boolean hasDate, boolean hasTime, String mask) {
  static final XlsxStyle GENERAL = new XlsxStyle(false, false, "");

  /** A spreadsheet shows no more, and further ones are the noise of binary fractions. */
  private static final MathContext SHOWN = new MathContext(15);

  private static final long MILLIS_A_DAY = 86_400_000;
  private static final int LAST_DAY = 2_958_465;

  /** Excel takes 1900 for a leap year. */
  private static final int FALSE_LEAP_DAY = 60;

  private static final int LONGEST_CODE = 255;

  static XlsxStyle builtIn(String id) {
    return new XlsxStyle(
        id.matches("1[4-7]|22|2[7-9]|3[0146]|5[0-8]"), id.matches("1[89]|2[0-2]|3[235]|4[57]"), "");
  }

  static XlsxStyle ofCode(String written) {
    String code = Words.clip(written, LONGEST_CODE).toLowerCase(Locale.ROOT);
    if (code.matches(".*\\[(h+|m+|s+)].*")) {
      return GENERAL; // A length of time, in days.
    }
    String bare = code.replaceAll("\"[^\"]*\"|[\\\\_*].|\\[[^\\]]*]|general|am/pm", "");
    boolean time = bare.matches(".*[hs].*");
    return new XlsxStyle(
        bare.matches(".*[dy].*") || (!time && bare.contains("m")),
        time,
        code.matches("0[-0\\\\]*0") ? code.replace("\\", "") : "");
  }

  /** Returns a number as a plain decimal, or as ISO 8601 if it is a date or a time. */
  String show(String stored, boolean countsFrom1904) {
    double number = Double.parseDouble(stored);
    if ((hasDate || hasTime) && number >= 0 && number < LAST_DAY + 1) {
      long millis = Math.round(number * MILLIS_A_DAY);
      long days = millis / MILLIS_A_DAY;
      String time =
          DateTimeFormatter.ISO_LOCAL_TIME.format(
              LocalTime.ofNanoOfDay(millis % MILLIS_A_DAY * 1_000_000));
      if (!hasDate && days == 0) {
        return time;
      }
      String date =
          countsFrom1904
              ? LocalDate.of(1904, 1, 1).plusDays(days).toString()
              : days == FALSE_LEAP_DAY
                  ? "1900-02-29"
                  : LocalDate.of(1899, 12, days < FALSE_LEAP_DAY ? 31 : 30)
                      .plusDays(days)
                      .toString();
      return hasTime || millis % MILLIS_A_DAY > 0 ? date + " " + time : date;
    }
    if (stored.matches("-?\\d{1,38}")) {
      return stored.startsWith("-") ? stored : masked(stored);
    }
    if (!Double.isFinite(number)) {
      return String.valueOf(number);
    }
    BigDecimal shown = BigDecimal.valueOf(number).round(SHOWN).stripTrailingZeros();
    // Past 15 digits, a whole number has lost its last ones, and must not pass for an id.
    return shown.precision() - shown.scale() > SHOWN.getPrecision()
        ? shown.toString()
        : shown.toPlainString();
  }

  private String masked(String digits) {
    StringBuilder text = new StringBuilder();
    int left = digits.length();
    for (int i = mask.length() - 1; i >= 0; i--) {
      text.append(mask.charAt(i) == '0' && left > 0 ? digits.charAt(--left) : mask.charAt(i));
    }
    return digits.substring(0, left) + text.reverse();
  }
}
