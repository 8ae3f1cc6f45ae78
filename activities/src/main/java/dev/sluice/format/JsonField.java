package dev.sluice.format;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.workflow.Times;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A column of JSON records.
 *
 * @param paths places such as {@code meta.id}, of which the first with a value counts
 */
public record JsonField(Column column, List<String> paths) {
  /** The path of the whole record, as its original text. */
  public static final String WHOLE = "$";

  /** The path of the time at which a collector received the record live. */
  public static final String RECEIVED_AT = "@received_at";

  /**
   * Above this, a number is taken for milliseconds since the epoch: as seconds it is after 2286.
   */
  private static final long LARGEST_SECONDS = 10_000_000_000L;

  private static final Pattern WRITTEN_DATE =
      Pattern.compile("\\d{8}|(\\d{4}-\\d\\d-\\d\\d)[T ].*");

  /** A name can have a dot in it, at any depth. */
  public static JsonNode at(JsonNode record, String path) {
    JsonNode found = record.path(path);
    for (int dot = path.indexOf('.');
        dot >= 0 && found.isMissingNode();
        dot = path.indexOf('.', dot + 1)) {
      JsonNode inner = record.path(path.substring(0, dot));
      found = inner.isObject() ? at(inner, path.substring(dot + 1)) : found;
    }
    return found;
  }

  /** Python writes a missing number as NaN. */
  static boolean isNothing(JsonNode value) {
    return value.isMissingNode()
        || value.isNull()
        || (value.isTextual() && value.asText().isEmpty())
        || (value.isDouble() && Double.isNaN(value.doubleValue()));
  }

  boolean isAboutTheWhole() {
    return paths.contains(WHOLE) || paths.contains(RECEIVED_AT);
  }

  boolean isIn(JsonNode record) {
    return paths.stream().anyMatch(path -> !at(record, path).isMissingNode());
  }

  /** Throws {@link IllegalArgumentException}, with the reason, if the value is of another type. */
  @Nullable Object read(JsonNode record, String text, @Nullable Instant receivedAt) {
    for (String path : paths) {
      if (path.equals(WHOLE) || path.equals(RECEIVED_AT)) {
        return path.equals(WHOLE) ? text : receivedAt;
      }
      JsonNode value = at(record, path);
      if (!isNothing(value)) {
        return convert(value)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "%s is not of type %s: %s"
                            .formatted(
                                path, column.typeLabel(), Words.clip(value.toString(), 40))));
      }
    }
    return null;
  }

  Optional<?> convert(JsonNode value) {
    return switch (column.type()) {
      case STRING ->
          Optional.of(
              value.isValueNode() ? value.asText().replace('\0', '\uFFFD') : value.toString());
      case INTEGER -> Numbers.integer(value.asText());
      case FLOAT -> Numbers.real(value.asText());
      // The text keeps digits that a double would lose.
      case NUMERIC ->
          Numbers.decimal(value.asText()).flatMap(number -> WrittenNumbers.as(column, number));
      case BOOLEAN ->
          Optional.of(value.asText()).filter(text -> text.equals("true") || text.equals("false"));
      case TIMESTAMP -> time(value).map(Object.class::cast).or(() -> inAnyOrder(value));
      case DATE -> date(value).map(Object.class::cast).or(() -> inAnyOrder(value));
      case TIME -> WrittenTimes.timeOfDay(value.asText());
      case BYTES -> value.isTextual() ? WrittenBytes.read(value.asText()) : Optional.empty();
      case JSON, STRUCT -> Optional.of(value.toString());
    };
  }

  /**
   * Reads a form such as 15 Jan 2025 or 15.01.2025, in which the day cannot be taken for the month.
   */
  private Optional<Object> inAnyOrder(JsonNode value) {
    Map<Conventions.DateOrder, OffsetDateTime> readings =
        value.isTextual() ? WrittenTimes.readings(value.asText()) : Map.of();
    return readings.size() < 2 || value.asText().matches("\\d\\d?[-/] ?\\d.*")
        ? Optional.empty()
        : WrittenTimes.as(column.type(), readings.values().iterator().next());
  }

  /**
   * A date is the one that is written, whatever its offset. Eight digits are no time since the
   * epoch.
   */
  private static Optional<LocalDate> date(JsonNode value) {
    Matcher written = WRITTEN_DATE.matcher(value.asText());
    if (!written.matches()) {
      return time(value).map(time -> LocalDate.ofInstant(time, ZoneOffset.UTC));
    }
    try {
      return written.group(1) != null
          ? time(value).map(valid -> LocalDate.parse(written.group(1)))
          : Optional.of(LocalDate.parse(value.asText(), DateTimeFormatter.BASIC_ISO_DATE));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  /** Reads ISO 8601, or a whole number of seconds or milliseconds since the epoch. */
  public static Optional<Instant> time(JsonNode value) {
    try {
      long number = value.asLong();
      Instant time =
          !value.isIntegralNumber() || !value.canConvertToLong()
              ? Times.parse(value.asText())
              : (number > LARGEST_SECONDS || number < -LARGEST_SECONDS)
                  ? Instant.ofEpochMilli(number)
                  : Instant.ofEpochSecond(number);
      return Optional.of(time.truncatedTo(ChronoUnit.MICROS))
          .filter(WrittenTimes.CALENDAR::contains);
    } catch (IllegalArgumentException | DateTimeException e) {
      return Optional.empty();
    }
  }
}
