package dev.sluice.support;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;

/** File operations that a crash must not leave half done. */
public final class Disk {
  private Disk() {}

  /** Waits until the file's bytes would survive a power cut. */
  public static void sync(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  /** Gives {@code source} a second name, or copies it where the file system cannot. */
  public static void linkOrCopy(Path source, Path target) throws IOException {
    Files.createDirectories(requireNonNull(target.getParent()));
    try {
      Files.createLink(target, source);
    } catch (FileSystemException | UnsupportedOperationException e) {
      Files.copy(source, target);
    }
    sync(target);
  }

  /** Removes a file or a folder that nothing refers to, so a failure loses only space. */
  public static void discard(Path path) {
    FileUtils.deleteQuietly(path.toFile());
  }

  /** Returns the folder's entries in name order, or none if there is no such folder. */
  public static List<Path> list(Path folder) {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
