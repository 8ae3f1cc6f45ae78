package dev.sluice.warehouse;

import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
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

  /** Returns the statement that {@code outer} makes of this one's text. */
  public Query map(UnaryOperator<String> outer) {
    return new Query(outer.apply(sql), inputs);
  }

  /**
   * Returns a statement whose text is {@code format} with that of each part in place of its {@code
   * %s}.
   */
  public static Query format(String format, Object... parts) {
    List<Input> inputs = new ArrayList<>();
    Object[] texts = parts.clone();
    for (int i = 0; i < parts.length; i++) {
      if (parts[i] instanceof Query query) {
        inputs.addAll(query.inputs());
        texts[i] = query.sql();
      }
    }
    return new Query(format.formatted(texts), inputs);
  }

  /** Returns the rows of all the selects, of which there is at least one. */
  public static Query unionAll(List<Query> selects) {
    return selects.size() == 1
        ? selects.get(0)
        : new Query(
            selects.stream()
                .map(select -> "select * from (\n" + select.sql() + "\n)")
                .collect(joining("\nunion all\n")),
            selects.stream().flatMap(select -> select.inputs().stream()).toList());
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
