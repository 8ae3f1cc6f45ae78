package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** What the fields of a file show of how it writes numbers and dates. */
final class Evidence {
  private static final int MOST_DAYS_REMEMBERED = 20_000;

  private final Set<Conventions.Decimal> decimals = EnumSet.noneOf(Conventions.Decimal.class);
  private final Set<Conventions.DateOrder> orders = EnumSet.noneOf(Conventions.DateOrder.class);
  private final Set<String> daysSeen = new HashSet<>();
  private long showingComma;
  private long readableWithPoint;

  /** Notes the convention that a field shows, if only one allows it. */
  void observe(Column column, String field) {
    if (column.type().isNumber()) {
      observeNumber(column, field.strip());
    } else if (column.type() == Column.Type.DATE || column.type() == Column.Type.TIMESTAMP) {
      observeTime(field.strip());
    }
  }

  void addNumbers(Evidence other) {
    decimals.addAll(other.decimals);
    showingComma += other.showingComma;
    readableWithPoint += other.readableWithPoint;
  }

  void addTimes(Evidence other) {
    orders.addAll(other.orders);
  }

  Set<Conventions.DateOrder> orders() {
    return orders;
  }

  boolean showsAnyDecimal() {
    return !decimals.isEmpty();
  }

  /** Where the point is usual, a slip such as one 1,5 must not turn every 1.659 into 1659. */
  Set<Conventions.Decimal> decimals(boolean pointIsUsual) {
    return pointIsUsual && showingComma > 0 && showingComma < readableWithPoint
        ? EnumSet.allOf(Conventions.Decimal.class)
        : decimals;
  }

  private void observeNumber(Column column, String field) {
    int point = field.indexOf('.');
    if (field.indexOf(',') < 0
        && (point < 0
            || (decimals.contains(Conventions.Decimal.POINT)
                && !WrittenNumbers.hasThreePlaces(field, point)
                && point == field.lastIndexOf('.')))) {
      return; // It can show nothing new.
    }
    Map<Conventions.Decimal, BigDecimal> readings = WrittenNumbers.readings(field);
    if (readings.size() == 2) {
      readableWithPoint += point >= 0 ? 1 : 0;
    } else if (readings.values().stream()
        .anyMatch(number -> WrittenNumbers.as(column, number).isPresent())) {
      decimals.addAll(readings.keySet());
      showingComma += readings.containsKey(Conventions.Decimal.COMMA) ? 1 : 0;
    }
  }

  private void observeTime(String field) {
    if (field.length() < 6
        || (field.charAt(4) == '-' && field.charAt(2) != '-' && field.charAt(1) != '-')
        || !Character.isDigit(field.charAt(0))) {
      return; // Its year comes first, or it names its month.
    }
    int clock = field.lastIndexOf(' ', field.indexOf(':'));
    if (daysSeen.size() == MOST_DAYS_REMEMBERED) {
      daysSeen.clear();
    }
    if (daysSeen.add(clock > 0 ? field.substring(0, clock) : field)
        && !WrittenTimes.mayHaveShortYearFirst(field)) {
      Set<Conventions.DateOrder> allowing = WrittenTimes.readings(field).keySet();
      if (allowing.size() == 1) {
        orders.addAll(allowing);
      }
    }
  }
}
