package dev.sluice.warehouse;

import java.nio.file.Path;
import java.util.List;

/** Reads a local Parquet file. A nested value comes as JSON text. */
public interface ParquetReader {
  /** The names are the file's own, which need not be valid as names of columns. */
  List<Column> columns(Path file);

  void read(Path file, RowSink sink);
}
