package dev.sluice.warehouse;

import java.nio.file.Path;
import java.util.List;

/** Reads tables that another tool keeps. */
public interface OtherTables {
  /** A table as it was when it was opened. */
  interface Opened extends AutoCloseable {
    Dialect dialect();

    /** Returns what follows {@code from} in a query of it. */
    String relation();

    /** The names are the table's own. */
    List<Column> columns();

    void read(String sql, RowSink sink);

    @Override
    default void close() {}
  }

  /** Opens a table of the warehouse, by {@code dataset.table}. */
  Opened named(String name);

  /** Opens a Parquet file, a folder of them, or an Iceberg table's folder or metadata file. */
  Opened at(Path path);
}
