package dev.sluice.warehouse;

import java.util.List;

/** Runs SQL on rows that are handed to it, apart from any warehouse. */
public interface Sandbox extends AutoCloseable {
  Dialect dialect();

  /**
   * Gives a relation these rows. A value is null, a text that is cast to its column's type, or a
   * list of texts.
   */
  void fill(Input relation, List<Column> columns, List<Row> rows);

  /**
   * Gives a relation the rows of a select, in the types that a table would have, and returns its
   * columns.
   */
  List<Column> hold(Input relation, String select);

  List<Row> read(String select);

  @Override
  void close();

  /** Refuses a text that is not one select, whatever tables it names. */
  void parse(String select);
}
