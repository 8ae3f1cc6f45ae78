package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.warehouse.Column;
import java.time.Month;
import java.time.Year;
import java.util.Arrays;

/**
 * Recognises the spellings that nearly every value has, and that a warehouse reads just as the
 * careful parsers do.
 */
final class PlainValues {
  static final int NO_NUMBER = -1;
  static final int DATE_LENGTH = "2025-01-15".length();
  static final int CLOCK_LENGTH = "13:30:00".length();

  /** Any number of this many digits fits in 64 bits. */
  private static final int SHORT = 18;

  private static final byte[] TRUE = "true".getBytes(UTF_8);
  private static final byte[] FALSE = "false".getBytes(UTF_8);

  private PlainValues() {}

  /** Adds a value that is spelt as in JSON and ISO 8601, and returns false for any other. */
  static boolean add(Column column, byte[] bytes, int from, int to, RecordBuffer out) {
    if (isPlain(column, bytes, from, to)) {
      out.add(bytes, from, to);
      return true;
    }
    if (column.type() == Column.Type.TIMESTAMP
        && to - from > DATE_LENGTH
        && isDate(bytes, from)
        && (bytes[from + DATE_LENGTH] == 'T' || bytes[from + DATE_LENGTH] == ' ')) {
      int end = endOfClock(bytes, from + DATE_LENGTH + 1, to);
      if (end == to || (end == to - 1 && bytes[end] == 'Z')) {
        out.add(bytes, from, end);
        out.add('Z');
        return true;
      }
      // In the first and the last years, an offset could lead out of the calendar.
      if (end >= 0 && isOffset(bytes, end, to) && bytes[from] != '0' && bytes[from] != '9') {
        out.add(bytes, from, to);
        return true;
      }
    }
    return false;
  }

  private static boolean isPlain(Column column, byte[] bytes, int from, int to) {
    return switch (column.type()) {
      case INTEGER, FLOAT, NUMERIC -> {
        int mark = markOf(column, bytes, from, to);
        yield mark == to || (mark != NO_NUMBER && bytes[mark] == '.');
      }
      case BOOLEAN ->
          Arrays.equals(bytes, from, to, TRUE, 0, TRUE.length)
              || Arrays.equals(bytes, from, to, FALSE, 0, FALSE.length);
      case DATE -> to - from == DATE_LENGTH && isDate(bytes, from);
      default -> false;
    };
  }

  /**
   * Returns where the point or comma stands in a number that the column holds whole, or {@code to}
   * if it has neither.
   */
  static int markOf(Column column, byte[] bytes, int from, int to) {
    int first = bytes[from] == '-' ? from + 1 : from;
    int mark = endOfDigits(bytes, first, to);
    int places = Math.max(0, to - mark - 1);
    if (mark == first
        || mark - first > SHORT
        || places > SHORT
        || (first > from && isZero(bytes, first, to))) {
      return NO_NUMBER;
    }
    if (mark < to
        && (column.type() == Column.Type.INTEGER
            || (bytes[mark] != '.' && bytes[mark] != ',')
            || places == 0
            || endOfDigits(bytes, mark + 1, to) < to)) {
      return NO_NUMBER;
    }
    Column.Digits digits = column.digitsOrUsual();
    return column.type() == Column.Type.NUMERIC
            && (places > digits.scale() || mark - first > digits.whole())
        ? NO_NUMBER
        : mark;
  }

  /** Tells whether a number's mark could part its thousands, as in 1.234. */
  static boolean mayPartThousands(byte[] bytes, int from, int mark, int to) {
    int first = bytes[from] == '-' ? from + 1 : from;
    return to - mark == 4 && mark - first <= 3 && bytes[first] != '0';
  }

  /** Returns the end of a time such as 13:30:00.25, or a negative number if there is none. */
  static int endOfClock(byte[] bytes, int from, int to) {
    if (to - from < CLOCK_LENGTH
        || bytes[from + 2] != ':'
        || bytes[from + 5] != ':'
        || pair(bytes, from) > 23
        || pair(bytes, from + 3) > 59
        || pair(bytes, from + 6) > 59) {
      return Integer.MIN_VALUE;
    }
    int end = from + CLOCK_LENGTH;
    if (end == to || bytes[end] != '.') {
      return end;
    }
    int last = endOfDigits(bytes, end + 1, to);
    return last > end + 1 && last - end <= 7 ? last : Integer.MIN_VALUE;
  }

  static boolean isDigits(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return !text.isEmpty();
  }

  static int endOfDigits(byte[] bytes, int from, int to) {
    int i = from;
    while (i < to && bytes[i] >= '0' && bytes[i] <= '9') {
      i++;
    }
    return i;
  }

  private static boolean isZero(byte[] bytes, int from, int to) {
    for (int i = from; i < to; i++) {
      if (bytes[i] > '0') {
        return false;
      }
    }
    return true;
  }

  private static boolean isDate(byte[] bytes, int at) {
    int century = pair(bytes, at);
    int year = pair(bytes, at + 2);
    int month = pair(bytes, at + 5);
    int day = pair(bytes, at + 8);
    return bytes[at + 4] == '-'
        && bytes[at + 7] == '-'
        && century < 100
        && year < 100
        && century + year > 0
        && month >= 1
        && month <= 12
        && day >= 1
        && (day <= 28 || day <= Month.of(month).length(Year.isLeap(100L * century + year)));
  }

  private static boolean isOffset(byte[] bytes, int from, int to) {
    return to - from == "+01:00".length()
        && (bytes[from] == '+' || bytes[from] == '-')
        && bytes[from + 3] == ':'
        && pair(bytes, from + 1) <= 14
        && pair(bytes, from + 4) <= 59;
  }

  /** Returns the value of two digits, or 100 if they are none. */
  private static int pair(byte[] bytes, int at) {
    int tens = bytes[at] - '0';
    int ones = bytes[at + 1] - '0';
    return tens < 0 || tens > 9 || ones < 0 || ones > 9 ? 100 : 10 * tens + ones;
  }
}
