package dev.sluice.api;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A kind of place that holds files. Its {@link #name} is the scheme of its URLs, such as {@code
 * s3}. Sources of type files, reference and drop can then read from it, and exports can write to
 * it.
 *
 * <p>A URL is {@code scheme://host/path}, in which the path is not escaped. {@code environment} has
 * the worker's variables.
 */
public interface FileStore extends Extension {
  /**
   * A file in a listing.
   *
   * @param path below the folder, with forward slashes
   * @param version changes whenever the content does
   */
  record Entry(String path, long size, String version) {}

  /**
   * Opens a file. A transfer that is cut must end in an exception.
   *
   * @return nothing only if the folder is there and says that it has no such file
   */
  Optional<InputStream> read(String folder, String path, Map<String, String> environment)
      throws IOException;

  /** Returns the files that are whole, with those of its subfolders if {@code deep}. */
  List<Entry> list(String folder, boolean deep, Map<String, String> environment) throws IOException;

  /** Creates or replaces a file, so that a reader sees all of the old one or all of the new. */
  void write(String folder, String path, Path content, Map<String, String> environment)
      throws IOException;
}
