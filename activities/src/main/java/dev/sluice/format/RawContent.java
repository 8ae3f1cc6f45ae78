package dev.sluice.format;

import dev.sluice.plugin.Plugins;
import dev.sluice.warehouse.ParquetReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/**
 * A file to be parsed, with the reader that a format of bytes and not of text needs.
 *
 * @param members patterns of the names to read, if it is an archive. With none, all are read but
 *     for documents.
 */
public record RawContent(
    Path path, ParquetReader parquet, List<String> members, Supplier<Plugins> plugins) {
  public RawContent(Path path, ParquetReader parquet, List<String> members) {
    this(path, parquet, members, () -> Plugins.BUILT_IN);
  }

  public RawContent(Path path, ParquetReader parquet) {
    this(path, parquet, List.of());
  }

  RawContent only(List<String> patterns) {
    return new RawContent(path, parquet, patterns, plugins);
  }

  void read(Packing.MemberReader reader) throws IOException {
    Packing.read(path, members, reader);
  }
}
