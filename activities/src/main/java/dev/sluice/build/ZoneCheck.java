package dev.sluice.build;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Java cuts the days, and the warehouse puts rows into them, each by its own copy of the time zone
 * database. Where a country has changed its clocks and one copy is old, rows would be lost between
 * two days. This compares the two, once for each month that is built.
 */
final class ZoneCheck {
  private final Warehouse warehouse;
  private final Set<List<Object>> agreed = ConcurrentHashMap.newKeySet();

  ZoneCheck(Warehouse warehouse) {
    this.warehouse = warehouse;
  }

  void require(ZoneId zone, Window window) {
    if (Times.isUtc(zone)) {
      return;
    }
    for (Instant end : List.of(window.from(), window.to())) {
      YearMonth month = YearMonth.from(Times.dayOf(end, zone));
      if (!agreed.contains(List.of(zone, month))) {
        compare(zone, month);
        agreed.add(List.of(zone, month));
      }
    }
  }

  private void compare(ZoneId zone, YearMonth month) {
    Dialect dialect = warehouse.dialect();
    List<Instant> edges =
        month
            .atDay(1)
            .datesUntil(month.plusMonths(1).atDay(1))
            .map(day -> Times.startOf(day, zone))
            .flatMap(midnight -> Stream.of(midnight.minusSeconds(1), midnight))
            .toList();
    String dates =
        IntStream.range(0, edges.size())
            .mapToObj(
                i -> dialect.localDate(dialect.timestamp(edges.get(i)), zone) + " as day_" + i)
            .collect(Collectors.joining(", "));
    List<@Nullable Object> theirs = warehouse.read(Query.of("select " + dates)).get(0).values();
    for (int i = 0; i < edges.size(); i++) {
      LocalDate ours = Times.dayOf(edges.get(i), zone);
      if (!ours.equals(theirs.get(i))) {
        throw SluiceException.permanent(
            "In %s, %s is on %s by Java's time zone data and on %s by the warehouse's. Update Java, or else Sluice."
                .formatted(zone, edges.get(i), ours, theirs.get(i)));
      }
    }
  }
}
