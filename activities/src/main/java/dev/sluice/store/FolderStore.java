package dev.sluice.store;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** An object store in a local folder. */
public final class FolderStore implements ObjectStore {
  private final Path root;

  public FolderStore(Path root) {
    this.root = root;
  }

  @Override
  public void put(String key, Path file) throws IOException {
    store(key, file, false);
  }

  @Override
  public void putUnchanging(String key, Path file) throws IOException {
    store(key, file, true);
  }

  private void store(String key, Path file, boolean mayLink) throws IOException {
    Path target = path(key);
    if (Files.exists(target)) {
      if (Files.mismatch(target, file) >= 0) {
        throw SluiceException.permanent(
            "Cannot store " + target + ": it exists with other content. Remove it and run again.");
      }
      Files.setLastModifiedTime(target, FileTime.from(Instant.now()));
      return;
    }
    Files.createDirectories(requireNonNull(target.getParent()));
    Path partial = target.resolveSibling("." + Hashes.randomId() + ".partial");
    try {
      if (mayLink) {
        Disk.linkOrCopy(file, partial);
      } else {
        Files.copy(file, partial);
        Disk.sync(partial);
      }
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  @Override
  public Path fetch(String key, Scratch scratch) throws IOException {
    if (!exists(key)) {
      throw new NoSuchFileException(path(key).toString());
    }
    return path(key);
  }

  @Override
  public boolean exists(String key) {
    return Files.isRegularFile(path(key));
  }

  @Override
  public Instant storedAt(String key) throws IOException {
    return Files.getLastModifiedTime(path(key)).toInstant();
  }

  @Override
  public void delete(String key) throws IOException {
    Files.deleteIfExists(path(key));
  }

  @Override
  public List<String> list(String folder) throws IOException {
    if (!Files.isDirectory(path(folder))) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(path(folder))) {
      return files
          .filter(Files::isRegularFile)
          .map(file -> root.relativize(file).toString())
          .sorted()
          .toList();
    }
  }

  private Path path(String key) {
    return root.resolve(ObjectStore.checkKey(key));
  }
}
