package dev.sluice.histories;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;

/** What the spans of a {@code merge} or {@code history} model say of each key, in order of time. */
final class Versions {
  private final Model model;
  private final Map<Object, NavigableMap<Instant, Row>> observations = new HashMap<>();

  Versions(Model model, SortedMap<Instant, List<Row>> rowsBySpan) {
    this.model = model;
    // Of two observations with the same key and time, that of the later span is put last.
    rowsBySpan.forEach((span, rows) -> rows.forEach(row -> observe(span, row)));
  }

  private void observe(Instant span, Row row) {
    observations
        .computeIfAbsent(row.value(model, model.key().column()), key -> new TreeMap<>())
        .put(model.key().newestBy() ? row.soldAt() : span, row);
  }

  List<Row> newest() {
    return observations.values().stream().map(byTime -> byTime.lastEntry().getValue()).toList();
  }

  List<Row> all() {
    List<Row> rows = new ArrayList<>();
    for (NavigableMap<Instant, Row> byTime : observations.values()) {
      NavigableMap<Instant, Row> versions = new TreeMap<>();
      byTime.forEach(
          (time, row) -> {
            if (versions.isEmpty() || differ(versions.lastEntry().getValue(), row)) {
              versions.put(time, row);
            }
          });
      versions.forEach((from, row) -> rows.add(row.valid(from, versions.higherKey(from))));
    }
    return rows;
  }

  private boolean differ(Row one, Row other) {
    return one.id() != other.id()
        || !one.shop().equals(other.shop())
        || one.amount() != other.amount()
        || (!model.key().newestBy() && !one.soldAt().equals(other.soldAt()));
  }
}
