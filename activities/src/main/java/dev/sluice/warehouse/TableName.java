package dev.sluice.warehouse;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;

/** A table or view, written {@code layer.table}. */
public record TableName(String layer, String table) implements Comparable<TableName> {
  public TableName {
    Values.name(layer);
    Values.name(table);
  }

  public static TableName parse(String text) {
    String[] parts = text.split("\\.", -1);
    if (parts.length != 2) {
      throw SluiceException.invalid("'" + text + "' is not a table name. Write layer.table.");
    }
    return new TableName(parts[0], parts[1]);
  }

  @Override
  public int compareTo(TableName other) {
    return toString().compareTo(other.toString());
  }

  @Override
  public String toString() {
    return layer + "." + table;
  }
}
