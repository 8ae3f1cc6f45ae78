package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;

/** A format that reads only some members of a zip or a tar. */
public record ChosenMembers(Format format, List<String> patterns) implements Format {
  @Override
  public List<Column> columns() {
    return format.columns();
  }

  @Override
  public boolean allowsBlankFile() {
    return format.allowsBlankFile();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    format.parse(file.only(patterns), sink);
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    format.originals(file.only(patterns), lines, consumer);
  }
}
