package dev.sluice.format;

import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** How a source's files are written. */
public interface Format {
  /** The columns of its records, without the lineage that the engine adds. */
  List<Column> columns();

  /** Hands every record of the file to {@code sink}, as good or as malformed. */
  void parse(RawContent file, RecordSink sink) throws IOException;

  /** Hands over the text of each record that starts at one of the given lines. */
  void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException;

  /** Tells whether a file with nothing in it can be whole. One that should have a header cannot. */
  default boolean allowsBlankFile() {
    return true;
  }

  /** A file that a warehouse can read with no parsing. Its last column is each record's line. */
  record Verbatim(Input.Records records, long count) {}

  /** Offers the file as it is, if that gives just the records that {@link #parse} would. */
  default Optional<Verbatim> verbatim(RawContent file, Column line) {
    return Optional.empty();
  }
}
