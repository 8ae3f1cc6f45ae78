package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.OffsetDateTime;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The narrowest type that holds every value of a column so far, and changes none. */
final class TypeGuess {
  /** Leading zeros, a telephone number, a long id, or one that only looks like a power of ten. */
  private static final Pattern CODE = Pattern.compile("0\\d[\\d.,]*|\\+\\d+|\\d{19,}|\\d+[eE]\\d+");

  private static final Pattern SHORT_YEAR_OR_NANOSECONDS =
      Pattern.compile("\\w{1,3}[-/. ]\\w{1,3}[-/. ]\\d\\d( .*)?|.*:\\d\\d[.,]\\d{6}0{0,2}[1-9].*");
  private static final Pattern FLAG = Pattern.compile("(?i)true|false|yes|no");
  private static final Pattern OF_A_LABEL =
      Pattern.compile(
          "(?i)(.*[^a-z])?(version|ver|release|build|code|section|chapter|icd\\d*)([^a-z].*)?|.*(?-i:Version|Code)");
  private static final Pattern OF_AN_AMOUNT =
      Pattern.compile(
          "(?i).*(amount|price|cost|sum|total|value|rate|balance|sales|revenue|fee|tax|weight|score).*");
  private static final Set<Column.Type> NUMBERS =
      EnumSet.of(Column.Type.INTEGER, Column.Type.FLOAT);
  private static final Set<Column.Type> FRACTIONS = EnumSet.of(Column.Type.FLOAT);
  private static final Set<Column.Type> DAYS = EnumSet.of(Column.Type.DATE, Column.Type.TIMESTAMP);
  private static final Set<Column.Type> INSTANTS = EnumSet.of(Column.Type.TIMESTAMP);
  private static final Column FLOAT = new Column("", Column.Type.FLOAT);
  private static final Column INTEGER = new Column("", Column.Type.INTEGER);
  private static final Column DATE = new Column("", Column.Type.DATE);
  private static final Column TIMESTAMP = new Column("", Column.Type.TIMESTAMP);

  /** A float keeps this many digits of any number. */
  private static final int FLOAT_DIGITS = 15;

  private final String heading;
  private final Set<Column.Type> possible =
      EnumSet.of(
          Column.Type.INTEGER,
          Column.Type.FLOAT,
          Column.Type.BOOLEAN,
          Column.Type.DATE,
          Column.Type.TIMESTAMP,
          Column.Type.TIME);
  private final Evidence evidence = new Evidence();
  private final RecordBuffer discarded = new RecordBuffer();
  private final Set<String> units = new TreeSet<>();

  /** The first value of each kind that has two readings. */
  private final Map<String, String> doubtful = new TreeMap<>();

  private boolean any;
  private long typedValues;
  private @Nullable String spoiler;
  private @Nullable String tooLongForAFloat;
  private @Nullable String endsInZero;
  private @Nullable String inexact;
  private int wholeDigits;
  private int places;
  private int fewestPlaces = Integer.MAX_VALUE;
  private boolean allLikeVersions = true;
  private boolean wholeWithAPoint = true;

  TypeGuess(String heading) {
    this.heading = heading;
  }

  /** Takes a field of text. */
  void see(String written) {
    if (possible.isEmpty() || ValueParser.isNoValue(written)) {
      return;
    }
    String field = written.strip();
    byte[] bytes = field.getBytes(UTF_8);
    if (!seePlainNumber(field, bytes) && !seePlainTime(bytes)) {
      seeWithCare(field);
    }
    count(field);
  }

  /** Takes a value of JSON, whose own type counts: a number in quotes stays text. */
  void see(JsonNode value) {
    if (possible.isEmpty() || JsonField.isNothing(value)) {
      return;
    }
    if (value.isNumber()) {
      possible.retainAll(
          value.isIntegralNumber() && value.canConvertToLong() ? NUMBERS : FRACTIONS);
      if (!value.isDouble()) {
        seeDigits(value.decimalValue(), !value.isIntegralNumber() || value.canConvertToLong());
      }
    } else if (value.isBoolean()) {
      possible.retainAll(Set.of(Column.Type.BOOLEAN));
    } else if (!value.isTextual() || !seePlainTime(value.asText().getBytes(UTF_8))) {
      possible.retainAll(
          !value.isTextual() || JsonField.time(value).isEmpty()
              ? Set.of()
              : value.asText().contains(":") ? INSTANTS : DAYS);
    }
    allLikeVersions = false;
    count(possible.isEmpty() ? value.toString() : "");
  }

  boolean hasValues() {
    return any;
  }

  private void count(String value) {
    any = true;
    if (possible.isEmpty()) {
      spoiler = value;
    } else {
      typedValues++;
    }
  }

  /** Eight digits can be a date as well, which only the careful way can tell. */
  private boolean seePlainNumber(String field, byte[] bytes) {
    int mark =
        bytes.length > FLOAT_DIGITS
            ? PlainValues.NO_NUMBER
            : PlainValues.markOf(FLOAT, bytes, 0, bytes.length);
    if (mark == PlainValues.NO_NUMBER
        || (bytes[0] == '0' && mark > 1)
        || (mark == 8 && possible.contains(Column.Type.DATE))
        || (PlainValues.mayPartThousands(bytes, 0, mark, bytes.length)
            && !doubtful.containsKey(field.substring(mark, mark + 1)))) {
      return false;
    }
    int after = Math.max(0, bytes.length - mark - 1);
    possible.retainAll(after == 0 ? NUMBERS : FRACTIONS);
    wholeDigits = Math.max(wholeDigits, mark);
    places = Math.max(places, after);
    allLikeVersions &= mark <= 3 && bytes[0] != '-' && (after == 0 || bytes[mark] == '.');
    if (after > 0) {
      wholeWithAPoint &= bytes[mark] == ',' && after == 3;
      fewestPlaces = Math.min(fewestPlaces, after);
      endsInZero = endsInZero == null && after > 1 && field.endsWith("0") ? field : endsInZero;
      evidence.observe(FLOAT, field);
    }
    return true;
  }

  private boolean seePlainTime(byte[] bytes) {
    discarded.clear();
    boolean day = bytes.length == PlainValues.DATE_LENGTH;
    if (!PlainValues.add(day ? DATE : TIMESTAMP, bytes, 0, bytes.length, discarded)) {
      return false;
    }
    possible.retainAll(day ? DAYS : INSTANTS);
    return true;
  }

  private void seeWithCare(String field) {
    if (possible.contains(Column.Type.FLOAT)) {
      seeNumber(field);
    }
    if (possible.contains(Column.Type.TIMESTAMP)) {
      Map<Conventions.DateOrder, OffsetDateTime> readings = WrittenTimes.readings(field);
      possible.removeAll(
          readings.isEmpty() ? DAYS : field.contains(":") ? Set.of(Column.Type.DATE) : Set.of());
      evidence.observe(TIMESTAMP, field);
      inexact =
          inexact == null && SHORT_YEAR_OR_NANOSECONDS.matcher(field).matches() ? field : inexact;
      if (ValueParser.differ(readings) || WrittenTimes.mayHaveShortYearFirst(field)) {
        doubtful.putIfAbsent(WrittenTimes.mayHaveShortYearFirst(field) ? "year" : "day", field);
      }
    }
    possible.removeIf(
        type ->
            (type == Column.Type.BOOLEAN && !FLAG.matcher(field).matches())
                // 12:30 may as well be minutes and seconds.
                || (type == Column.Type.TIME
                    && (field.indexOf(':') == field.lastIndexOf(':')
                        || WrittenTimes.timeOfDay(field).isEmpty())));
  }

  private void seeNumber(String field) {
    Map<Conventions.Decimal, BigDecimal> readings =
        CODE.matcher(field).matches() ? Map.of() : WrittenNumbers.readings(field);
    if (readings.isEmpty()) {
      possible.removeAll(
          WrittenNumbers.infinity(field).isPresent() ? Set.of(Column.Type.INTEGER) : NUMBERS);
      return;
    }
    for (BigDecimal number : readings.values()) {
      possible.removeAll(
          WrittenNumbers.as(FLOAT, number).isEmpty()
              ? NUMBERS
              : isWhole(number) ? Set.of() : Set.of(Column.Type.INTEGER));
      seeDigits(number, true);
    }
    BigDecimal withAPoint = readings.get(Conventions.Decimal.POINT);
    wholeWithAPoint &= withAPoint != null && isWhole(withAPoint);
    allLikeVersions &= field.matches("\\d{1,3}\\.\\d{3}");
    if (ValueParser.differ(readings)) {
      doubtful.putIfAbsent(field.contains(",") ? "," : ".", field);
    }
    WrittenNumbers.currency(field)
        .or(() -> Optional.of("%").filter(field::contains))
        .ifPresent(units::add);
    evidence.observe(FLOAT, field);
  }

  private static boolean isWhole(BigDecimal number) {
    return number.scale() == 0 && WrittenNumbers.as(INTEGER, number).isPresent();
  }

  /** A program prints a float with up to 17 digits, and a float gives just those back. */
  private void seeDigits(BigDecimal number, boolean mayBeAFloat) {
    wholeDigits =
        (int)
            Math.min(
                Short.MAX_VALUE, Math.max(wholeDigits, (long) number.precision() - number.scale()));
    places = Math.min(Short.MAX_VALUE, Math.max(places, number.scale()));
    if (tooLongForAFloat == null
        && (number.precision() > FLOAT_DIGITS
            || !mayBeAFloat
            || !Double.isFinite(number.doubleValue()))) {
      double near = number.doubleValue();
      boolean kept =
          mayBeAFloat
              && Double.isFinite(near)
              && (new BigDecimal(near)
                          .round(new MathContext(number.stripTrailingZeros().precision()))
                          .compareTo(number)
                      == 0
                  && (number.scale() > 4 || BigDecimal.valueOf(near).compareTo(number) == 0));
      tooLongForAFloat = kept ? null : number.toString();
    }
  }

  /** Adds what its values show of the file's conventions, if it is read as {@code type}. */
  void testify(Column.Type type, Evidence all) {
    if (type.isNumber()) {
      all.addNumbers(evidence);
    } else if (DAYS.contains(type)) {
      all.addTimes(evidence);
    }
  }

  /**
   * Returns the column in a type that {@code spelling} can read all its values as. That can be
   * text.
   */
  Column settle(Column column, ValueParser spelling, Consumer<String> notes) {
    Optional<String> doubt = doubt(column, spelling);
    if (doubt.isEmpty()) {
      return column;
    }
    if (column.type() == Column.Type.FLOAT
        && wholeWithAPoint
        && doubt(INTEGER, spelling).isEmpty()) {

      return INTEGER.named(heading);
    }
    notes.accept(
        "'%s' is left as string, since %s Then give it the type %s."
            .formatted(heading, doubt.get(), column.typeLabel()));
    return new Column(heading, Column.Type.STRING);
  }

  /**
   * Tells what a value with two readings becomes, and one of which a part is guessed or dropped.
   */
  void showReadings(Column column, ValueParser spelling, Consumer<String> notes) {
    if (column.type() != Column.Type.STRING) {
      Stream.concat(doubtful.values().stream(), Stream.ofNullable(inexact))
          .distinct()
          .forEach(
              value ->
                  spelling
                      .tryValue(column, value)
                      .map(
                          read ->
                              read instanceof Double number
                                  ? BigDecimal.valueOf(number).stripTrailingZeros().toPlainString()
                                  : read.toString())
                      .filter(read -> !read.equals(value))
                      .ifPresent(
                          read ->
                              notes.accept(
                                  "In '%s', %s is read as %s.".formatted(heading, value, read))));
    }
  }

  private Optional<String> doubt(Column column, ValueParser spelling) {
    return doubtful.values().stream()
        .flatMap(value -> spelling.doubt(column, value).stream())
        .findFirst();
  }

  /** Returns the column under its heading, and tells of a choice that a person may not expect. */
  Column column(Consumer<String> notes) {
    Column.Type type =
        possible.stream().filter(unused -> any).findFirst().orElse(Column.Type.STRING);
    Optional<String> whyText = whyText(type);
    whyText.ifPresent(
        why -> notes.accept("'%s' is left as string, since %s.".formatted(heading, why)));
    if (whyText.isPresent() || !type.isNumber()) {
      return new Column(heading, whyText.isPresent() ? Column.Type.STRING : type);
    }
    units.forEach(
        unit ->
            notes.accept(
                unit.equals("%")
                    ? "In '%s', a percentage is read as a share: 12.5%% is 0.125."
                        .formatted(heading)
                    : "'%s' is read without its %s.".formatted(heading, unit)));
    if (type == Column.Type.INTEGER || tooLongForAFloat == null) {
      return new Column(heading, type);
    }
    Column.Digits usual = Column.Digits.USUAL;
    Column exact =
        Column.numeric(
            heading,
            usual.holds(new Column.Digits(wholeDigits + places, places))
                ? usual
                : new Column.Digits(usual.precision(), places));
    notes.accept(
        "'%s' is %s, since a float would round %s."
            .formatted(heading, exact.typeLabel(), tooLongForAFloat));
    return exact;
  }

  private Optional<String> whyText(Column.Type type) {
    if (spoiler != null && (typedValues > 0 || CODE.matcher(spoiler).matches())) {
      return Optional.of(
          CODE.matcher(spoiler).matches()
              ? "a number would not keep a value such as " + Words.clip(spoiler, 40)
              : "it has the value '%s' after %s of one type"
                  .formatted(Words.clip(spoiler, 40), Words.count(typedValues, "value")));
    }
    if (type.isNumber() && units.size() > 1) {
      return Optional.of("it has values in " + String.join(" and ", units));
    }
    if (type == Column.Type.FLOAT
        && tooLongForAFloat != null
        && wholeDigits + places > Column.Digits.USUAL.precision()) {
      return Optional.of(
          "no type of number holds all the digits of " + Words.clip(tooLongForAFloat, 50));
    }
    boolean unevenZeros =
        endsInZero != null && fewestPlaces < places && !OF_AN_AMOUNT.matcher(heading).matches();
    return type == Column.Type.FLOAT
            && allLikeVersions
            && (unevenZeros || OF_A_LABEL.matcher(heading).matches())
        ? Optional.of("its values look like versions or codes, in which 1.10 is not 1.1")
        : Optional.empty();
  }
}
