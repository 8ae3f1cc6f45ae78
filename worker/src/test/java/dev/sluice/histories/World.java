package dev.sluice.histories;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * All that the tables may depend on: the SQL, the files and the variables.
 *
 * @param files the lines of each loaded interval
 * @param rates the value of the variable in each interval that was run
 * @param fees the lookup file
 */
record World(
    Pipeline pipeline,
    NavigableMap<Instant, List<Sale>> files,
    Map<Instant, Integer> rates,
    Map<String, Integer> fees) {

  /** The rate of the latest loaded interval that starts before the end, or else of the earliest. */
  int rateUpTo(Instant end) {
    Instant interval = files.lowerKey(end);
    return rates.get(interval == null ? files.firstKey() : interval);
  }
}
