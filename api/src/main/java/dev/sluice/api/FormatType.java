package dev.sluice.api;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** A kind of file. A source uses it as {@code format: {type: NAME, columns: {...}, ...}}. */
public interface FormatType extends Extension {
  /**
   * Hands over every record of a file, as a row or as rejected. The same bytes must always give the
   * same records in the same order, since a record's position stands for its line.
   *
   * @param content the file, unpacked if it was compressed; or one member of an archive
   * @param columns those that the pipeline declares
   */
  void parse(InputStream content, Settings settings, List<Column> columns, RowWriter rows)
      throws IOException;
}
