package dev.sluice.warehouse;

import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a publish does to the rows that a table holds. */
public sealed interface Change {
  /**
   * Removes the rows that lie in any of the windows and have all the given values, and adds the
   * staged ones.
   *
   * @param guard the publish is stale if another has written to this time since {@code version}
   */
  record Replace(
      List<Window> windows,
      Map<String, String> matching,
      Window guard,
      long version,
      @Nullable Delivered delivered)
      implements Change {
    /** Narrows the removal to the rows whose {@code column} lies in a window of its own. */
    public record Delivered(String column, Window window) {}

    public Replace(List<Window> windows, Map<String, String> matching, Window guard, long version) {
      this(windows, matching, guard, version, null);
    }

    public boolean isByTimeAlone() {
      return matching.isEmpty() && delivered == null;
    }

    public Replace {
      matching = Collections.unmodifiableSortedMap(new TreeMap<>(matching));
    }

    public static Replace window(Window window, long version) {
      return new Replace(List.of(window), Map.of(), window, version);
    }

    /** Returns the time that it writes to. */
    public Window written() {
      return windows.stream().reduce(Window::span).orElse(guard);
    }

    /** Returns the condition that the rows to be removed meet. */
    public String condition(Dialect dialect, @Nullable String timeColumn) {
      List<String> terms = new ArrayList<>();
      terms.add(timeColumn == null ? "true" : dialect.within(timeColumn, windows));
      matching.forEach(
          (name, value) -> terms.add(dialect.quote(name) + " = " + dialect.text(value)));
      if (delivered != null) {
        terms.add(dialect.within(delivered.column(), List.of(delivered.window())));
      }
      return String.join(" and ", terms);
    }
  }

  /**
   * Keeps one row for each key, of which the stage has one at most. No part of a key is null.
   *
   * @param newestBy the row with the highest value wins, and ties go by the other columns; with
   *     null, the staged row wins
   */
  record Merge(List<String> key, @Nullable String newestBy) implements Change {
    /** Returns an {@code order by} list that puts the winner of a key first. */
    public String order(Dialect dialect, List<Column> columns) {
      Stream<String> ties = columns.stream().filter(column -> !column.list()).map(Column::name);
      return Stream.concat(Stream.ofNullable(newestBy), ties)
          .distinct()
          .map(name -> dialect.quote(name) + " desc nulls last")
          .collect(joining(", "));
    }
  }
}
