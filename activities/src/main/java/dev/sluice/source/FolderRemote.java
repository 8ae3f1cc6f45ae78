package dev.sluice.source;

import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** A folder that is laid out as the feed's site is. */
record FolderRemote(Path folder) implements Remote {
  @Override
  public Optional<Body> open(String path, long offset) throws IOException {
    try {
      FileChannel file = FileChannel.open(folder.resolve(path));
      return Optional.of(new Body(Channels.newInputStream(file.position(offset)), offset));
    } catch (NoSuchFileException e) {
      // A mistyped or unmounted folder must not turn every interval absent.
      if (!Files.isDirectory(folder)) {
        throw SluiceException.permanent(
                "there is no folder " + folder + ". Check the source's url.")
            .causedBy(e);
      }
      return Optional.empty();
    }
  }

  @Override
  public boolean isLocal() {
    return true;
  }
}
