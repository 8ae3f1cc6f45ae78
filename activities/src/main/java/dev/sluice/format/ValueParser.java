package dev.sluice.format;

import dev.sluice.format.Conventions.DateOrder;
import dev.sluice.format.Conventions.Decimal;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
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

  private final Conventions stated;
  private final boolean semicolons;
  private final Set<Decimal> decimals = EnumSet.noneOf(Decimal.class);
  private final Set<DateOrder> orders = EnumSet.noneOf(DateOrder.class);

  private long showingComma;
  private long readableWithPoint;

  /** Semicolons between fields are a sign of decimal commas, so nothing is assumed with them. */
  ValueParser(Conventions stated, boolean semicolons) {
    this.stated = stated;
    this.semicolons = semicolons;
  }

  static boolean isNoValue(String field) {
    return NO_VALUE.contains(field.strip());
  }

  /** Notes the convention that a field shows, if only one allows it. */
  void observe(Column.Type type, String field) {
    switch (type) {
      case INTEGER, FLOAT, NUMERIC -> observeNumber(type, field.strip());
      case DATE, TIMESTAMP -> {
        if (!WrittenTimes.mayHaveShortYearFirst(field.strip())) {
          note(WrittenTimes.readings(field.strip()).keySet(), orders);
        }
      }
      case STRING, BOOLEAN -> {}
    }
  }

  private void observeNumber(Column.Type type, String field) {
    Map<Decimal, BigDecimal> readings = WrittenNumbers.readings(field);
    if (readings.size() == 2) {
      readableWithPoint += field.contains(".") ? 1 : 0;
    } else if (readings.values().stream()
        .anyMatch(number -> WrittenNumbers.as(type, number).isPresent())) {
      decimals.addAll(readings.keySet());
      showingComma += readings.containsKey(Decimal.COMMA) ? 1 : 0;
    }
  }

  /** Where the point is usual, a slip such as one 1,5 must not turn every 1.659 into 1659. */
  private Set<Decimal> decimalsShown() {
    boolean outvoted =
        !semicolons
            && stated.decimal() == null
            && showingComma > 0
            && showingComma < readableWithPoint;
    return outvoted ? EnumSet.allOf(Decimal.class) : decimals;
  }

  private static <T> void note(Set<T> allowing, Set<T> shown) {
    if (allowing.size() == 1) {
      shown.addAll(allowing);
    }
  }

  /** Returns what the fields so far have shown beyond doubt. */
  Conventions shown() {
    return new Conventions(
        decimalsShown().size() == 1 ? decimals.iterator().next() : null,
        orders.size() == 1 ? orders.iterator().next() : null);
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
          values[i] = value(column.type(), field.strip()).orElse(null);
        } catch (SluiceException e) {
          throw e.at("line " + line + ", column " + column.name());
        }
        if (values[i] == null) {
          sink.malformed(
              line,
              "%s is not of type %s: '%s'"
                  .formatted(column.name(), column.typeLabel(), Words.clip(field, 40)));
          return;
        }
      }
    }
    sink.record(line, Row.of(values));
  }

  private Optional<?> value(Column.Type type, String field) {
    if ((type == Column.Type.DATE || type == Column.Type.TIMESTAMP)
        && stated.dateOrder() == null
        && WrittenTimes.mayHaveShortYearFirst(field)) {
      throw SluiceException.permanent(
          "'"
              + field
              + "' can have its year first or last. If it is last, set the format's 'date_order' to"
              + " day_first or month_first. Else read the column as string.");
    }
    return switch (type) {
      case STRING -> Optional.of(field);
      case BOOLEAN -> Optional.ofNullable(FLAGS.get(field.toLowerCase(Locale.ROOT)));
      case INTEGER, FLOAT, NUMERIC -> {
        boolean usual =
            !semicolons
                && decimals.isEmpty()
                && (type == Column.Type.INTEGER || !field.contains(","));
        Decimal given = stated.decimal() == null && usual ? Decimal.POINT : stated.decimal();
        yield choose(
                WrittenNumbers.readings(field),
                given,
                decimalsShown(),
                () ->
                    "'"
                        + field
                        + "' can have a decimal mark or a thousands mark, and %s. Set the format's"
                        + " 'decimal' to point or comma.")
            .flatMap(number -> WrittenNumbers.as(type, number));
      }
      case DATE, TIMESTAMP ->
          choose(
                  WrittenTimes.readings(field),
                  stated.dateOrder(),
                  orders,
                  () ->
                      "'"
                          + field
                          + "' can have its day or its month first, and %s. Set the format's"
                          + " 'date_order' to day_first or month_first.")
              .flatMap(time -> WrittenTimes.as(type, time));
    };
  }

  private static <C extends Enum<C>, V> Optional<V> choose(
      Map<C, V> readings, @Nullable C given, Set<C> shown, Supplier<String> doubt) {
    if (readings.values().stream().distinct().count() < 2) {
      return readings.values().stream().findFirst();
    }
    if (given != null && (shown.isEmpty() || shown.contains(given))) {
      return Optional.ofNullable(readings.get(given));
    }
    if (given == null && shown.size() == 1) {
      return Optional.ofNullable(readings.get(shown.iterator().next()));
    }
    String why =
        given != null
            ? "the file's other values go against the setting " + Values.label(given)
            : shown.isEmpty()
                ? "no other value in the file tells which"
                : "the file has both kinds";
    throw SluiceException.permanent(doubt.get().formatted(why));
  }
}
