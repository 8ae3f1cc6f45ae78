package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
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
}
