package dev.sluice.connectors.database;

import java.util.List;

/** A statement or a part of one, with a value for each of its question marks. */
record Sql(String text, List<Object> values) {
  static Sql of(String text, Object... values) {
    return new Sql(text, List.of(values));
  }
}
