package dev.sluice.api;

import java.util.List;

/**
 * A column, in the types that every warehouse has.
 *
 * @param precision the digits of a numeric, at most 38; 0 for any other type
 * @param scale how many of them stand after the point
 * @param isList whether each value is a {@link List} of the type's values
 */
public record Column(String name, Type type, int precision, int scale, boolean isList) {
  /** Each type names the class of its values. Any value can be null. */
  public enum Type {
    /** {@link String}. */
    STRING,
    /** {@link Long}. */
    INTEGER,
    /** {@link Double}. */
    FLOAT,
    /** {@link java.math.BigDecimal}. */
    NUMERIC,
    /** {@link Boolean}. */
    BOOLEAN,
    /** {@link java.time.LocalDate}, of the years 1 to 9999. */
    DATE,
    /** {@link java.time.Instant}, of the same years. It is kept to the microsecond. */
    TIMESTAMP,
    /** {@link java.time.LocalTime}, to the microsecond. */
    TIME,
    /** {@code byte[]}. */
    BYTES,
    /** A {@link String} that holds JSON. */
    JSON
  }

  public Column {
    if (type == Type.NUMERIC
        && (precision < 1 || precision > 38 || scale < 0 || scale > precision)) {
      throw new IllegalArgumentException(
          "Column '"
              + name
              + "' must have 1 to 38 digits, and no more than those after the point.");
    }
  }

  /** A numeric gets 38 digits, 9 of them after the point. */
  public static Column of(String name, Type type) {
    return type == Type.NUMERIC ? numeric(name, 38, 9) : new Column(name, type, 0, 0, false);
  }

  public static Column numeric(String name, int precision, int scale) {
    return new Column(name, Type.NUMERIC, precision, scale, false);
  }

  public Column asList() {
    return new Column(name, type, precision, scale, true);
  }
}
