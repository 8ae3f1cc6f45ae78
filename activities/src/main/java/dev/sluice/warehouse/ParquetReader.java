package dev.sluice.warehouse;

import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;

/** Reads a local Parquet file. A nested value comes as JSON text. */
public interface ParquetReader {
  /** For a file that is known to be text. */
  ParquetReader NONE =
      new ParquetReader() {
        @Override
        public List<Column> columns(Path file) {
          throw new IllegalStateException("Not Parquet: " + file);
        }

        @Override
        public void read(Path file, RowSink sink) {
          throw new IllegalStateException("Not Parquet: " + file);
        }
      };

  /** The names are the file's own, which need not be valid as names of columns. */
  List<Column> columns(Path file);

  void read(Path file, RowSink sink);

  /**
   * Returns the number of rows, if a warehouse can take each of them as it is, with no value to
   * convert or to set aside.
   */
  default OptionalLong asRecords(Input.Records records) {
    return OptionalLong.empty();
  }
}
