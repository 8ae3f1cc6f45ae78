package dev.sluice.warehouse;

import dev.sluice.workflow.Window;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A select statement, with everything that it reads. */
public record Query(String sql, List<Input> inputs) {
  public static Query of(String sql, Input... inputs) {
    return new Query(sql, List.of(inputs));
  }

  /** Returns another statement over the same inputs and any more. */
  public Query withSql(String other, Input... more) {
    return new Query(other, Stream.concat(inputs.stream(), Stream.of(more)).toList());
  }

  /** Returns each published input once, with all the time that is read of it. */
  public SortedMap<TableName, List<Window>> tables() {
    SortedMap<TableName, List<Window>> tables = new TreeMap<>();
    for (Input input : inputs) {
      if (input instanceof Input.Published table) {
        tables.merge(
            table.name(),
            table.windows(),
            (some, more) -> Window.join(Stream.concat(some.stream(), more.stream()).toList()));
      }
    }
    return tables;
  }
}
