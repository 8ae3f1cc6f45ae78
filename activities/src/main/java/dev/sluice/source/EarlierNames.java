package dev.sluice.source;

import dev.sluice.pipeline.FileNames;
import dev.sluice.store.ObjectStore;
import dev.sluice.support.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A renamed pipeline or source leaves its files where they are in raw. An empty object under the
 * new name points there, for the day that the ledger is lost.
 */
public record EarlierNames(ObjectStore store, Scratch scratch) {
  private static final String FOLDER = "/earlier/";

  public void note(String oldPipeline, String oldSource, String pipeline, String source) {
    try (Scratch own = scratch.child()) {
      store.put(
          folder(pipeline, source) + FOLDER + oldPipeline + "." + oldSource,
          Files.createFile(own.newFile()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the keys of a source's files, with those that it had under earlier names. */
  List<String> keysOf(String pipeline, String source) throws IOException {
    List<String> keys = new ArrayList<>();
    add(folder(pipeline, source), Instant.MAX, new HashSet<>(), keys);
    return keys;
  }

  /** What was stored under a name after it was given up belongs to another source. */
  private void add(String folder, Instant until, Set<String> seen, List<String> keys)
      throws IOException {
    for (String key : seen.add(folder) ? store.list(folder) : List.<String>of()) {
      if (!until.equals(Instant.MAX) && store.storedAt(key).isAfter(until)) {
        continue;
      }
      if (key.startsWith(folder + FOLDER)) {
        add("raw/" + FileNames.baseName(key).replace('.', '/'), store.storedAt(key), seen, keys);
      } else {
        keys.add(key);
      }
    }
  }

  private static String folder(String pipeline, String source) {
    return "raw/" + pipeline + "/" + source;
  }
}
