package dev.sluice.format;

import dev.sluice.warehouse.ParquetReader;
import java.nio.file.Path;

/** A file to be parsed, with the reader that a format of bytes and not of text needs. */
public record RawContent(Path path, ParquetReader parquet) {}
