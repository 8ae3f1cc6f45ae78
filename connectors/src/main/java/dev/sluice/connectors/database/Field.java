package dev.sluice.connectors.database;

import dev.sluice.api.Column;
import java.math.BigDecimal;
import java.math.RoundingMode;

/**
 * A column of the database, and how it is read.
 *
 * @param expression the SQL that selects it
 */
record Field(Column column, String expression, Form form) {
  /** What the column's type in Sluice does not tell. */
  enum Form {
    PLAIN,
    /** A timestamp that has no zone. */
    LOCAL,
    /** A float of four bytes. */
    SINGLE
  }

  private static final int MOST_DIGITS = 38;
  private static final int PLACES_OF_OVERLONG = 18;

  static Field of(String name, Column.Type type, String expression) {
    return new Field(Column.of(name, type), expression, Form.PLAIN);
  }

  /** Returns the nearest numeric that Sluice has. A precision of 0 stands for any. */
  static Column numeric(String name, int precision, int scale) {
    if (precision <= 0) {
      return Column.of(name, Column.Type.NUMERIC);
    }
    return precision <= MOST_DIGITS && scale >= 0 && scale <= precision
        ? Column.numeric(name, precision, scale)
        : Column.numeric(name, MOST_DIGITS, Math.max(0, Math.min(scale, PLACES_OF_OVERLONG)));
  }

  /** Keeps the digits that the database shows: 0.1 does not become 0.10000000149. */
  static double widened(float value) {
    return Double.parseDouble(Float.toString(value));
  }

  String name() {
    return column.name();
  }

  boolean isTime() {
    return !column.isList()
        && (column.type() == Column.Type.DATE || column.type() == Column.Type.TIMESTAMP);
  }

  /** Returns the number with the column's scale, if no digit is lost by that. */
  BigDecimal exact(BigDecimal number) throws Unfit {
    BigDecimal scaled = number.setScale(column.scale(), RoundingMode.DOWN);
    if (scaled.precision() > column.precision() || scaled.compareTo(number) != 0) {
      throw new Unfit(
          number.stripTrailingZeros().toPlainString(),
          "has more digits than numeric(%s,%s) holds. Round it, or cast it to other digits or to text, in a query"
              .formatted(column.precision(), column.scale()));
    }
    return scaled;
  }
}
