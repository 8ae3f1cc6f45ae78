package dev.sluice.warehouse;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A column, in the types that every warehouse has.
 *
 * @param digits of a numeric, where they are not {@link Digits#USUAL}
 * @param fields of a struct
 */
public record Column(
    String name, Type type, boolean list, @Nullable Digits digits, List<Column> fields) {
  private static final Pattern STATED_DIGITS =
      Pattern.compile("(?:numeric|decimal) ?\\( ?(\\d{1,2}) ?(?:, ?(\\d{1,2}) ?)?\\)");

  /**
   * Java sees these as String, Long, Double, BigDecimal, Boolean, LocalDate and Instant. It sees a
   * time and JSON as their text, bytes as hex digits, and a struct as a Map.
   */
  public enum Type {
    STRING,
    INTEGER,
    FLOAT,
    /** 38 digits, 9 of them after the point, unless the column states others. */
    NUMERIC,
    BOOLEAN,
    DATE,
    /** An instant, to the microsecond. */
    TIMESTAMP,
    /** A time of day, to the microsecond. */
    TIME,
    BYTES,
    JSON,
    STRUCT;

    public boolean isNumber() {
      return this == INTEGER || this == FLOAT || this == NUMERIC;
    }
  }

  /** How many digits a numeric has, and how many of them stand after the point. */
  public record Digits(int precision, int scale) {
    public static final Digits USUAL = new Digits(38, 9);

    public int whole() {
      return precision - scale;
    }

    public boolean holds(Digits other) {
      return other.scale <= scale && other.whole() <= whole();
    }
  }

  public Column {
    digits = Digits.USUAL.equals(digits) ? null : digits;
  }

  public Column(String name, Type type, boolean list) {
    this(name, type, list, null, List.of());
  }

  public Column(String name, Type type) {
    this(name, type, false);
  }

  public static Column numeric(String name, Digits digits) {
    return new Column(name, Type.NUMERIC, false, digits, List.of());
  }

  /** Reads a type as a source declares it, such as {@code date} or {@code numeric(38,18)}. */
  public static Column declared(String name, String type) {
    Matcher stated = STATED_DIGITS.matcher(type);
    if (stated.matches()) {
      Digits digits =
          new Digits(
              Integer.parseInt(stated.group(1)),
              Integer.parseInt(requireNonNullElse(stated.group(2), "0")));
      if (digits.precision() < 1
          || digits.precision() > Digits.USUAL.precision()
          || digits.whole() < 0) {
        throw SluiceException.invalid(
            "a numeric has 1 to 38 digits, and no more than those after the point.");
      }
      return numeric(name, digits);
    }
    if (type.matches("(numeric|decimal) ?\\(\\d+")) {
      throw SluiceException.invalid(
          "between braces, put a type such as \"numeric(12,2)\" in quotes.");
    }
    if (type.equals("struct")) {
      throw SluiceException.invalid("read this column as json, or each of its fields as a column.");
    }
    return new Column(name, Values.choice(Type.class, type));
  }

  /** Reads columns that are written as "name type, name type". */
  public static List<Column> listOf(String declaration) {
    return Stream.of(declaration.split(",(?!\\d)"))
        .map(column -> column.strip().split(" "))
        .map(words -> declared(words[0], words[1]))
        .toList();
  }

  public static SluiceException unsupported(String name, String type) {
    return SluiceException.invalid(
        "Column '%s' has the type %s. Cast it to text, a number, a boolean, a date, a time, a timestamp, bytes, JSON, a struct or a list of one of these."
            .formatted(name, type));
  }

  public Column named(String other) {
    return new Column(other, type, list, digits, fields);
  }

  public Column asList() {
    return new Column(name, type, true, digits, fields);
  }

  public Digits digitsOrUsual() {
    return requireNonNullElse(digits, Digits.USUAL);
  }

  /** Tells whether every warehouse can sort by it. */
  public boolean isOrdered() {
    return !list && type != Type.STRUCT && type != Type.JSON;
  }

  public String typeLabel() {
    return (list ? "list of " : "") + Values.label(type) + details();
  }

  private String details() {
    return digits != null
        ? "(" + digits.precision() + "," + digits.scale() + ")"
        : fields.isEmpty()
            ? ""
            : fields.stream()
                .map(field -> field.name() + " " + field.typeLabel())
                .collect(joining(", ", "(", ")"));
  }

  /** Stored fingerprints are hashes of this text. */
  @Override
  public String toString() {
    return "Column[name=" + name + ", type=" + type + details() + ", list=" + list + "]";
  }
}
