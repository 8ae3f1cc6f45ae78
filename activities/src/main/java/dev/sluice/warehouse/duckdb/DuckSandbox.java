package dev.sluice.warehouse.duckdb;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Sandbox;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A sandbox in DuckDB's memory. */
public final class DuckSandbox implements Sandbox {
  private static final DuckDialect SQL = DuckDialect.INSTANCE;

  private final DuckSession session;

  public DuckSandbox(DuckDb duckDb) {
    this.session = duckDb.session();
  }

  @Override
  public Dialect dialect() {
    return SQL;
  }

  @Override
  public void fill(Input relation, List<Column> columns, List<Row> rows) {
    Stream<String> selects =
        rows.stream()
            .map(
                row ->
                    IntStream.range(0, columns.size())
                        .mapToObj(
                            i ->
                                "cast("
                                    + literal(row.get(i))
                                    + " as "
                                    + DuckTypes.toDuck(columns.get(i))
                                    + ")")
                        .collect(joining(", ", "select ", "")));
    store(
        relation,
        Stream.concat(Stream.of(DuckSession.noRows(columns)), selects)
            .collect(joining(" union all ")));
  }

  @Override
  public List<Column> hold(Input relation, String select) {
    List<Column> columns = session.describe(select);
    store(relation, DuckSession.cast(columns, select));
    return columns;
  }

  /** The rows are computed now, so that an error is reported for the step that has it. */
  private void store(Input relation, String select) {
    String table = "held_" + Hashes.randomId();
    session.execute("create table " + table + " as " + select);
    session.define(relation, "select * from main." + table);
  }

  private static String literal(@Nullable Object value) {
    if (value instanceof List<?> items) {
      return items.stream().map(DuckSandbox::literal).collect(joining(", ", "[", "]"));
    }
    return value == null ? "null" : SQL.text(value.toString());
  }

  @Override
  public List<Row> read(String select) {
    return session.read(select);
  }

  @Override
  public void parse(String select) {
    try {
      session.execute("describe select * from (\n" + select + "\n)");
    } catch (SluiceException e) {
      if (e.getMessage().startsWith("Parser Error")) {
        throw e;
      }
    }
  }

  @Override
  public void close() {
    session.close();
  }
}
