package dev.sluice.histories;

import static java.util.Comparator.naturalOrder;
import static java.util.stream.Collectors.groupingBy;

import dev.sluice.histories.Model.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Function;

/** What each shape of query makes of its input, whose rows are stamped with their time. */
final class Selection {
  private Selection() {}

  static List<Row> of(Model model, List<Row> input, Instant spanStart, Place place) {
    return switch (model.query().shape()) {
      case PLAIN, ROWS -> input;
      case RUNNING -> input.stream().map(row -> row.withAmount(totalUpTo(row, input))).toList();
      case SUMMARY ->
          List.of(
              new Row(input.size(), "north", total(input), latest(input, spanStart), spanStart));
      case BY_SHOP -> grouped(model, place, input, Row::shop, 1);
      case BY_SHOP_HAVING -> grouped(model, place, input, Row::shop, 2);
      case BY_ID -> grouped(model, place, input, Row::id, 1);
      case BY_ID_AND_TIME ->
          grouped(model, place, input, row -> List.of(row.id(), row.soldAt()), 1);
    };
  }

  static long total(List<Row> rows) {
    return rows.stream().mapToLong(Row::amount).sum();
  }

  private static long totalUpTo(Row last, List<Row> rows) {
    return total(
        rows.stream()
            .filter(row -> row.shop().equals(last.shop()) && !row.stamp().isAfter(last.stamp()))
            .toList());
  }

  private static Instant latest(List<Row> rows, Instant ifNone) {
    return rows.stream().map(Row::soldAt).max(naturalOrder()).orElse(ifNone);
  }

  private static List<Row> grouped(
      Model model, Place place, List<Row> input, Function<Row, Object> key, int fewestRows) {
    return input.stream()
        .collect(groupingBy(row -> List.of(key.apply(row), bucket(model.clock(), place, row))))
        .values()
        .stream()
        .filter(group -> group.size() >= fewestRows)
        .map(
            group ->
                new Row(
                    group.stream().mapToLong(Row::id).min().orElseThrow(),
                    group.stream().map(Row::shop).min(naturalOrder()).orElseThrow(),
                    total(group),
                    latest(group, Instant.EPOCH),
                    bucket(model.clock(), place, group.get(0))))
        .toList();
  }

  private static Instant bucket(Clock clock, Place place, Row row) {
    return clock == Clock.DATE
        ? place.floor(row.stamp(), ChronoUnit.DAYS)
        : clock.addsColumn() ? place.floor(row.stamp(), ChronoUnit.HOURS) : Instant.EPOCH;
  }
}
