package dev.sluice.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A folder of temporary files that goes when it is closed. */
public record Scratch(Path folder) implements AutoCloseable {
  /** Opens this process's folder under {@code root}, and removes those of dead processes. */
  public static Scratch forProcess(Path root) {
    for (Path other : Disk.list(root)) {
      if (ProcessId.hasEnded(other.getFileName().toString())) {
        Disk.discard(other);
      }
    }
    return new Scratch(root.resolve(ProcessId.current())).child();
  }

  public Scratch child() {
    try {
      return new Scratch(Files.createDirectories(newFile()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a name that is not in use. */
  public Path newFile() {
    return folder.resolve(Hashes.randomId());
  }

  @Override
  public void close() {
    Disk.discard(folder);
  }
}
