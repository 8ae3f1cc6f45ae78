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
   * Puts the staged rows in place of the table or view, with their columns and the spec's
   * partitions.
   *
   * @param version the publish is stale if another has written to the table since this
   */
  record Swap(long version) implements Change {}

  /**
   * Removes the rows of some keys, and adds others. The stage has a further column, {@link #GONE},
   * which is true in a row whose key is to be removed, and false in a row that is to be added.
   *
   * @param windows the time in which all rows to be removed lie
   * @param version the publish is stale if another has written to the table since this
   */
  record ByKey(List<String> key, List<Window> windows, long version) implements Change {
    public static final String GONE = "sluice_gone";
  }

  /** Returns the columns that the table gets from a stage with these. */
  default List<Column> tableColumns(List<Column> staged) {
    return this instanceof ByKey
        ? staged.stream().filter(column -> !column.name().equals(ByKey.GONE)).toList()
        : staged;
  }

  /** Returns the version of the table that the change was worked out from. */
  default long version() {
    return Warehouse.NO_VERSION;
  }

  /** Returns the time that it writes to. */
  default Window written() {
    return Window.ALWAYS;
  }

  /** Returns the time to which no one else may have written since {@link #version}. */
  default Window guard() {
    return Window.ALWAYS;
  }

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
    /**
     * Narrows the removal to the rows whose {@code column} lies in one of {@code spans}, all of
     * which are in {@code window}.
     */
    public record Delivered(String column, Window window, List<Window> spans) {
      public Delivered(String column, Window window) {
        this(column, window, List.of(window));
      }
    }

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

    @Override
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
        terms.add(dialect.within(delivered.column(), delivered.spans()));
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
      Stream<String> ties = columns.stream().filter(Column::isOrdered).map(Column::name);
      return Stream.concat(Stream.ofNullable(newestBy), ties)
          .distinct()
          .map(name -> dialect.quote(name) + " desc nulls last")
          .collect(joining(", "));
    }

    /** Publishes the stage as a change by key, which is all that a warehouse need implement. */
    public boolean publish(Warehouse warehouse, TableSpec table, Input.Staged staged) {
      Dialect dialect = warehouse.dialect();
      List<Column> columns = warehouse.columns(staged).orElseThrow();
      long version;
      Query delta;
      do {
        version = warehouse.version(table.name());
        delta =
            Query.format(
                """
                with fresh as (select %1$s from %2$s),
                rivals as (select %1$s from %3$s held where exists (select 1 from fresh where %4$s))
                select *, true as %5$s from rivals
                union all
                select *, false from (select * from fresh %6$s)
                where true qualify row_number() over (partition by %7$s order by %8$s) = 1\
                """,
                dialect.quote(columns.stream().map(Column::name).toList()),
                dialect.from(staged),
                dialect.from(Input.Published.whole(table.name())),
                dialect.equal("held", "fresh", key),
                ByKey.GONE,
                newestBy == null ? "" : "union all select * from rivals",
                dialect.quote(key),
                order(dialect, columns));
      } while (!warehouse.publish(
          table,
          warehouse.stage(staged.id().split("_")[0], delta),
          new ByKey(key, List.of(Window.ALWAYS), version)));
      return true;
    }
  }
}
