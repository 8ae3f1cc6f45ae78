package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.RecordWriter;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes records of the values that an extension gives, and says why where it cannot. */
final class RowEncoder {
  private static final byte[] EMPTY_TEXT = "\"\"".getBytes(UTF_8);
  private static final int LAST_YEAR = 9999;
  private static final Instant FIRST = Instant.parse("0001-01-01T00:00:00Z");
  private static final Instant AFTER_LAST = Instant.parse("+10000-01-01T00:00:00Z");

  private final Column[] columns;
  private final RecordBuffer out = new RecordBuffer();

  RowEncoder(List<Column> columns) {
    this.columns = columns.toArray(Column[]::new);
  }

  void encode(long line, @Nullable Object[] values, RecordSink sink) {
    if (values.length != columns.length) {
      throw SluiceException.permanent(
          "it gave %s for %s."
              .formatted(
                  Words.count(values.length, "value"), Words.count(columns.length, "column")));
    }
    out.clear();
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      if (value != null && !add(columns[i], value)) {
        sink.malformed(
            line,
            "%s is not of type %s: '%s'"
                .formatted(
                    columns[i].name(), columns[i].typeLabel(), Words.clip(shown(value), 40)));
        return;
      }
      out.add('\t');
    }
    out.sendTo(sink, line);
  }

  /** Returns a row as the quarantine shows it. */
  static String original(@Nullable Object[] values) {
    return Stream.of(values).map(value -> value == null ? "" : shown(value)).collect(joining("\t"));
  }

  private static String shown(Object value) {
    return value instanceof byte[] ? RecordWriter.field(value) : value.toString();
  }

  private boolean add(Column column, Object value) {
    if (!column.list() && addUsual(column, value)) {
      return true;
    }
    String text = column.list() ? list(column, value) : text(column, value);
    if (text == null) {
      return false;
    }
    if (text.isEmpty()) {
      out.add(EMPTY_TEXT, 0, EMPTY_TEXT.length);
    } else {
      out.addValue(text);
    }
    return true;
  }

  /**
   * Adds the most common values without making text of them, which would take most of a load's
   * time.
   */
  private boolean addUsual(Column column, Object value) {
    Column.Type type = column.type();
    if (type == Column.Type.INTEGER && value instanceof Long number && number >= 0) {
      out.addDigits(number, 1);
    } else if (type == Column.Type.DATE && value instanceof LocalDate day && fits(day)) {
      addDate(day);
    } else if (type == Column.Type.TIMESTAMP && value instanceof Instant time && fits(time)) {
      addTimestamp(time);
    } else {
      return false;
    }
    return true;
  }

  private void addDate(LocalDate day) {
    out.addDigits(day.getYear(), 4);
    out.add('-');
    out.addDigits(day.getMonthValue(), 2);
    out.add('-');
    out.addDigits(day.getDayOfMonth(), 2);
  }

  private void addTimestamp(Instant time) {
    LocalDateTime utc =
        LocalDateTime.ofEpochSecond(time.getEpochSecond(), time.getNano(), ZoneOffset.UTC);
    addDate(utc.toLocalDate());
    out.add('T');
    out.addDigits(utc.getHour(), 2);
    out.add(':');
    out.addDigits(utc.getMinute(), 2);
    out.add(':');
    out.addDigits(utc.getSecond(), 2);
    int micros = utc.get(ChronoField.MICRO_OF_SECOND);
    if (micros > 0) {
      out.add('.');
      out.addDigits(micros, 6);
    }
    out.add('Z');
  }

  private static boolean fits(LocalDate day) {
    return day.getYear() >= 1 && day.getYear() <= LAST_YEAR;
  }

  private static boolean fits(Instant time) {
    return !time.isBefore(FIRST) && time.isBefore(AFTER_LAST);
  }

  /** It is written as DuckDB casts text to a list. */
  private static @Nullable String list(Column column, Object value) {
    if (!(value instanceof List<?> items)) {
      return null;
    }
    List<String> written = new ArrayList<>();
    for (Object item : items) {
      String text = item == null ? null : text(column, item);
      if (item != null && text == null) {
        return null;
      }
      written.add(
          text == null ? "NULL" : "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'");
    }
    return "[" + String.join(", ", written) + "]";
  }

  private static @Nullable String text(Column column, Object value) {
    return switch (column.type()) {
      case STRING, STRUCT -> value instanceof String text ? text : null;
      case JSON -> value instanceof String text && JsonRecords.isJson(text) ? text : null;
      case INTEGER -> isWhole(value) ? value.toString() : null;
      case FLOAT ->
          value instanceof Double || value instanceof Float || isWhole(value)
              ? value.toString()
              : null;
      case NUMERIC ->
          value instanceof BigDecimal number
              ? decimal(column.digitsOrUsual(), number)
              : isWhole(value)
                  ? decimal(column.digitsOrUsual(), new BigDecimal(value.toString()))
                  : null;
      case BOOLEAN -> value instanceof Boolean ? value.toString() : null;
      case DATE -> value instanceof LocalDate day && fits(day) ? day.toString() : null;
      case TIMESTAMP ->
          value instanceof Instant time && fits(time)
              ? time.truncatedTo(ChronoUnit.MICROS).toString()
              : null;
      case TIME ->
          value instanceof LocalTime time
              ? DateTimeFormatter.ISO_LOCAL_TIME.format(time.truncatedTo(ChronoUnit.MICROS))
              : null;
      case BYTES -> value instanceof byte[] ? RecordWriter.field(value) : null;
    };
  }

  private static boolean isWhole(Object value) {
    return value instanceof Long || value instanceof Integer || value instanceof Short;
  }

  private static @Nullable String decimal(Column.Digits digits, BigDecimal given) {
    BigDecimal number =
        given.scale() > digits.scale() || given.signum() == 0 ? given.stripTrailingZeros() : given;
    return number.scale() <= digits.scale()
            && (number.signum() == 0
                || (long) number.precision() - number.scale() <= digits.whole())
        ? number.toPlainString()
        : null;
  }
}
