package dev.sluice.source;

import dev.sluice.api.FileStore;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryStream;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.LoggerFactory;

/**
 * The folders of this machine. Unlike a bucket, it also lists files that are still being written.
 */
final class LocalFiles implements FileStore {
  @Override
  public String name() {
    return "file";
  }

  @Override
  public Optional<InputStream> read(String folder, String path, Map<String, String> environment)
      throws IOException {
    return new FolderRemote(Path.of(folder)).open(path, 0).map(Remote.Body::content);
  }

  @Override
  public List<Entry> list(String folder, boolean deep, Map<String, String> environment)
      throws IOException {
    Path root = Path.of(folder);
    if (!Files.isDirectory(root)) {
      throw SluiceException.permanent("there is no folder " + folder + ". Check the source's url.");
    }
    List<Entry> entries = new ArrayList<>();
    Files.walkFileTree(
        root,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        deep ? Integer.MAX_VALUE : 1,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (attributes.isRegularFile()) {
              version(file)
                  .ifPresent(
                      version ->
                          entries.add(
                              new Entry(
                                  root.relativize(file).toString(), attributes.size(), version)));
            }
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path file, IOException error) throws IOException {
            if (error instanceof NoSuchFileException
                || error instanceof java.nio.file.FileSystemLoopException) {
              return FileVisitResult.CONTINUE;
            }
            throw error;
          }
        });
    return entries;
  }

  /**
   * A copy can keep its original's size and time, but not the time at which its inode changed.
   * Returns nothing for a file that has gone.
   */
  static Optional<String> version(Path file) {
    try {
      return Optional.of(
          Hashes.of(new TreeMap<>(Files.readAttributes(file, "unix:size,lastModifiedTime,ctime"))));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /**
   * Returns the files under a folder that a process has open for writing, as far as Linux shows
   * that to this user.
   */
  static Set<Path> beingWritten(Path folder) throws IOException {
    Path real = folder.toRealPath();
    Set<Path> open = new HashSet<>();
    for (ProcessHandle process : ProcessHandle.allProcesses().toList()) {
      try (DirectoryStream<Path> descriptors =
          Files.newDirectoryStream(Path.of("/proc/" + process.pid() + "/fd"))) {
        for (Path descriptor : descriptors) {
          writtenThrough(descriptor)
              .filter(file -> file.startsWith(real))
              .ifPresent(file -> open.add(folder.resolve(real.relativize(file))));
        }
      } catch (IOException | java.nio.file.DirectoryIteratorException e) {
        LoggerFactory.getLogger(LocalFiles.class).trace("Cannot see the files of {}", process, e);
      }
    }
    return open;
  }

  private static Optional<Path> writtenThrough(Path descriptor) {
    try {
      return Files.getPosixFilePermissions(descriptor, LinkOption.NOFOLLOW_LINKS)
              .contains(java.nio.file.attribute.PosixFilePermission.OWNER_WRITE)
          ? Optional.of(Files.readSymbolicLink(descriptor))
          : Optional.empty();
    } catch (IOException | java.nio.file.InvalidPathException e) {
      return Optional.empty(); // It has just been closed.
    }
  }

  @Override
  public void write(String folder, String path, Path content, Map<String, String> environment)
      throws IOException {
    Path target = Path.of(folder).resolve(path);
    if (Files.isDirectory(target)) {
      throw SluiceException.invalid(target + " is a folder. Name a file.");
    }
    Path partial = target.resolveSibling("." + Hashes.randomId() + ".partial");
    try {
      Disk.linkOrCopy(content, partial);
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Disk.discard(partial);
    }
  }
}
