package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.math.BigDecimal;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Turns one file's fields into values. A field with two readings, such as 01/02/2025, takes the one
 * that the settings state or the file's other fields show. If neither does, the file is refused.
 */
final class ValueParser {
  private static final Set<String> NO_VALUE =
      Set.of("", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "\\N");
  private static final Map<String, Boolean> FLAGS =
      Map.of(
          "true", true, "false", false, "yes", true, "no", false, "1", true, "0", false, "t", true,
          "f", false, "y", true, "n", false);
  private static final Column ANY_NUMBER = new Column("", Column.Type.FLOAT);
  private static final Column ANY_TIME = new Column("", Column.Type.TIMESTAMP);
  private static final int MOST_DAYS_REMEMBERED = 20_000;

  private final Conventions stated;
  private final boolean semicolons;
  private final Supplier<Evidence> evidence;
  private final Map<String, Optional<String>> days = new HashMap<>();
  private final Map<Character, Boolean> decimalMarks = new HashMap<>();
  private final Map<String, String> currencies = new HashMap<>();

  /**
   * Semicolons between fields are a sign of decimal commas, so nothing is assumed with them. {@code
   * evidence} is asked for only when a field has two readings.
   */
  ValueParser(Conventions stated, boolean semicolons, Supplier<Evidence> evidence) {
    this.stated = stated;
    this.semicolons = semicolons;
    this.evidence = evidence;
  }

  static boolean isNoValue(String field) {
    return NO_VALUE.contains(field.strip());
  }

  /** Hands the sink a record, or the reason why the fields make none. */
  void convert(long line, List<Column> columns, List<String> fields, RecordSink sink) {
    @Nullable Object[] values = new Object[columns.size()];
    for (int i = 0; i < values.length; i++) {
      Column column = columns.get(i);
      String field = fields.get(i);
      if (column.type() == Column.Type.STRING) {
        values[i] = field.isEmpty() ? null : field;
      } else if (!isNoValue(field)) {
        try {
          values[i] = value(column, field.strip()).orElse(null);
        } catch (Doubt e) {
          throw SluiceException.permanent(
                  "line " + line + ", column " + column.name() + ": " + e.getMessage())
              .causedBy(e);
        }
        if (values[i] == null) {
          String other = currencies.get(column.name());
          sink.malformed(
              line,
              other != null && isInAnotherCurrency(column, field.strip())
                  ? "%s is '%s', but earlier amounts are in %s. Read it as string"
                      .formatted(column.name(), Words.clip(field, 40), other)
                  : "%s is not of type %s: '%s'"
                      .formatted(column.name(), column.typeLabel(), Words.clip(field, 40)));
          return;
        }
      }
    }
    sink.record(line, Row.of(values));
  }

  /** Returns nothing for a field that is of another type, or has two readings. */
  Optional<?> tryValue(Column column, String field) {
    if (column.type() == Column.Type.DATE && field.indexOf(':') < 0) {
      return tryDay(field);
    }
    try {
      return value(column, field);
    } catch (Doubt e) {
      return Optional.empty();
    }
  }

  /** Returns a date that has no time, as ISO 8601. */
  Optional<String> tryDay(String field) {
    if (days.size() == MOST_DAYS_REMEMBERED) {
      days.clear();
    }
    return field.length() > WrittenTimes.LONGEST / 2 || field.indexOf(':') >= 0
        ? Optional.empty()
        : days.computeIfAbsent(
            field,
            day ->
                tryValue(ANY_TIME, day)
                    .map(time -> time.toString().substring(0, PlainValues.DATE_LENGTH)));
  }

  /** Tells whether a mark before three digits is this file's decimal mark. */
  boolean takesAsDecimal(char mark) {
    return decimalMarks.computeIfAbsent(
        mark, unused -> tryValue(ANY_NUMBER, "1" + mark + "500").equals(Optional.of(1.5)));
  }

  /** Returns a field's number, or 0 if it has none. */
  double roughly(String written) {
    String field = written.strip();
    byte[] bytes = field.getBytes(UTF_8);
    int mark =
        field.isEmpty()
            ? PlainValues.NO_NUMBER
            : PlainValues.markOf(ANY_NUMBER, bytes, 0, bytes.length);
    if (mark != PlainValues.NO_NUMBER
        && !PlainValues.mayPartThousands(bytes, 0, mark, bytes.length)) {
      return Double.parseDouble(field.replace(',', '.'));
    }
    return tryValue(ANY_NUMBER, field).orElse(null) instanceof Double number ? number : 0;
  }

  /** Returns why the field cannot be read without a further setting, if it cannot. */
  Optional<String> doubt(Column column, String field) {
    try {
      Optional<?> unused = value(column, field);
      return Optional.empty();
    } catch (Doubt e) {
      return Optional.ofNullable(e.getMessage());
    }
  }

  private Optional<?> value(Column column, String field) {
    return switch (column.type()) {
      case STRING, STRUCT -> Optional.of(field);
      case BOOLEAN -> Optional.ofNullable(FLAGS.get(field.toLowerCase(Locale.ROOT)));
      case INTEGER, FLOAT, NUMERIC -> number(column, field);
      case DATE, TIMESTAMP -> time(column.type(), field);
      case TIME -> WrittenTimes.timeOfDay(field);
      case BYTES -> WrittenBytes.read(field);
      case JSON -> Optional.of(field).filter(JsonRecords::isJson);
    };
  }

  private Optional<?> number(Column column, String field) {
    Map<Conventions.Decimal, BigDecimal> readings = WrittenNumbers.readings(field);
    if (readings.isEmpty()) {
      return column.type() == Column.Type.FLOAT ? WrittenNumbers.infinity(field) : Optional.empty();
    }
    if (isInAnotherCurrency(column, field)) {
      return Optional.empty();
    }
    if (!differ(readings)) {
      return WrittenNumbers.as(column, readings.values().iterator().next());
    }
    Evidence shown = evidence.get();
    boolean usual =
        !semicolons
            && !shown.showsAnyDecimal()
            && (column.type() == Column.Type.INTEGER
                || !field.contains(",")
                || WrittenNumbers.isInDollarsOrPounds(field));
    return choose(
            readings,
            stated.decimal() == null && usual ? Conventions.Decimal.POINT : stated.decimal(),
            shown.decimals(!semicolons && stated.decimal() == null),
            why ->
                "'"
                    + field
                    + "' can have a decimal mark or a thousands mark, and "
                    + why
                    + ". Set the format's 'decimal' to point or comma.")
        .flatMap(number -> WrittenNumbers.as(column, number));
  }

  /** A number keeps no currency, so all of a column must have the same. */
  private boolean isInAnotherCurrency(Column column, String field) {
    return !column.name().isEmpty()
        && WrittenNumbers.currency(field)
            .filter(sign -> !currencies.computeIfAbsent(column.name(), name -> sign).equals(sign))
            .isPresent();
  }

  private Optional<?> time(Column.Type type, String field) {
    if (stated.dateOrder() == null && WrittenTimes.mayHaveShortYearFirst(field)) {
      throw new Doubt(
          "'"
              + field
              + "' can have its year first or last. If it is last, set the format's 'date_order' to"
              + " day_first or month_first. Else read the column as string.");
    }
    Map<Conventions.DateOrder, OffsetDateTime> readings = WrittenTimes.readings(field);
    return (differ(readings)
            ? choose(
                readings,
                stated.dateOrder(),
                evidence.get().orders(),
                why ->
                    "'"
                        + field
                        + "' can have its day or its month first, and "
                        + why
                        + ". Set the format's 'date_order' to day_first or month_first.")
            : readings.values().stream().findFirst())
        .flatMap(time -> WrittenTimes.as(type, time));
  }

  static boolean differ(Map<?, ?> readings) {
    Iterator<?> values = readings.values().iterator();
    return readings.size() > 1 && !values.next().equals(values.next());
  }

  private static <C extends Enum<C>, V> Optional<V> choose(
      Map<C, V> readings, @Nullable C given, Set<C> shown, UnaryOperator<String> doubt) {
    if (given != null && (shown.isEmpty() || shown.contains(given))) {
      return Optional.ofNullable(readings.get(given));
    }
    if (given == null && shown.size() == 1) {
      return Optional.ofNullable(readings.get(shown.iterator().next()));
    }
    throw new Doubt(
        doubt.apply(
            given != null
                ? "the file's other values go against the setting " + Values.label(given)
                : shown.isEmpty()
                    ? "no other value in the file tells which"
                    : "the file has both kinds"));
  }

  /** A field has two readings, and nothing settles which is meant. */
  private static final class Doubt extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Doubt(String message) {
      super(message, null, false, false);
    }
  }
}
