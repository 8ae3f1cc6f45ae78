package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The narrowest type that holds every value of a column so far. */
final class TypeGuess {
  private static final Pattern CODE = Pattern.compile("0\\d+|\\+\\d+|\\d{19,}|\\d+[eE]\\d+");

  private final Set<Column.Type> possible =
      EnumSet.of(
          Column.Type.INTEGER,
          Column.Type.FLOAT,
          Column.Type.BOOLEAN,
          Column.Type.DATE,
          Column.Type.TIMESTAMP);
  private boolean any;

  void see(String written) {
    if (ValueParser.isNoValue(written)) {
      return;
    }
    any = true;
    String field = written.strip();
    possible.removeIf(
        type ->
            !switch (type) {
              case INTEGER ->
                  !CODE.matcher(field).matches()
                      && isAll(
                          WrittenNumbers.readings(field),
                          number ->
                              number.scale() == 0 && WrittenNumbers.as(type, number).isPresent());
              case FLOAT ->
                  !CODE.matcher(field).matches() && !WrittenNumbers.readings(field).isEmpty();
              case BOOLEAN -> field.matches("(?i)true|false|yes|no");
              case DATE -> isAll(WrittenTimes.readings(field), time -> !field.contains(":"));
              default -> !WrittenTimes.readings(field).isEmpty();
            });
  }

  void keepOnly(Column.Type... types) {
    any = true;
    possible.retainAll(List.of(types));
  }

  Column.Type type() {
    return possible.stream().filter(type -> any).findFirst().orElse(Column.Type.STRING);
  }

  private static <V> boolean isAll(Map<?, V> readings, Predicate<V> test) {
    return !readings.isEmpty() && readings.values().stream().allMatch(test);
  }
}
