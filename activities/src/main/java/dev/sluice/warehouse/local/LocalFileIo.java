package dev.sluice.warehouse.local;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Disk;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.OutputFile;
import org.apache.iceberg.io.PositionOutputStream;
import org.apache.iceberg.io.SeekableInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Iceberg's access to the warehouse folder, without Hadoop.
 *
 * <p>Iceberg stores absolute locations. Only their last parts are used here, so a home that was
 * moved still opens, and a copy never writes to its original.
 */
final class LocalFileIo implements FileIO {
  private static final long serialVersionUID = 1L;

  /** Every location ends in layer/table/{data or metadata}/file. */
  private static final int DEPTH = 4;

  private final String root;

  /** Where the metadata of another tool's table says that the table lies. */
  private final @Nullable String tableLocation;

  LocalFileIo(Path root) {
    this(root, null);
  }

  private LocalFileIo(Path root, @Nullable String tableLocation) {
    this.root = root.toString();
    this.tableLocation = tableLocation;
  }

  /** For one table that is in {@code folder} now, whatever its layout. */
  static LocalFileIo ofTable(String location, Path folder) {
    return new LocalFileIo(folder, withoutScheme(location).replaceFirst("/?$", "/"));
  }

  private static String withoutScheme(String location) {
    return location.replaceFirst("^file:/+", "/");
  }

  Path path(String location) {
    if (tableLocation != null) {
      String plain = withoutScheme(location);
      return plain.startsWith(tableLocation)
          ? Path.of(root, plain.substring(tableLocation.length()))
          : Path.of(plain);
    }
    String[] parts = location.split("/");
    return Path.of(root, Arrays.copyOfRange(parts, parts.length - DEPTH, parts.length));
  }

  @Override
  public InputFile newInputFile(String location) {
    return new Located(location, path(location));
  }

  @Override
  public OutputFile newOutputFile(String location) {
    return new Located(location, path(location));
  }

  @Override
  public void deleteFile(String location) {
    Disk.discard(path(location));
  }

  @Override
  public Map<String, String> properties() {
    return Map.of();
  }

  private record Located(String location, Path path) implements InputFile, OutputFile {
    @Override
    public long getLength() {
      return path.toFile().length();
    }

    @Override
    public SeekableInputStream newStream() {
      return org.apache.iceberg.Files.localInput(path.toFile()).newStream();
    }

    @Override
    public boolean exists() {
      return Files.exists(path);
    }

    @Override
    public PositionOutputStream create() {
      return new DurableStream(path);
    }

    @Override
    public PositionOutputStream createOrOverwrite() {
      return create();
    }

    @Override
    public InputFile toInputFile() {
      return this;
    }
  }

  /** Metadata files are small. Each is on disk before the catalog can point to it. */
  private static final class DurableStream extends PositionOutputStream {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final Path path;
    private boolean closed;

    DurableStream(Path path) {
      this.path = path;
    }

    @Override
    public long getPos() {
      return bytes.size();
    }

    @Override
    public void write(int value) {
      bytes.write(value);
    }

    @Override
    public void write(byte[] values, int offset, int length) {
      bytes.write(values, offset, length);
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        Files.createDirectories(requireNonNull(path.getParent()));
        Files.write(path, bytes.toByteArray());
        Disk.sync(path);
      }
    }
  }
}
