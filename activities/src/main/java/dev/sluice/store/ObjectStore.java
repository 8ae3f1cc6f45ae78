package dev.sluice.store;

import dev.sluice.support.Scratch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/**
 * Objects that never change once written. A key is a relative path with forward slashes.
 * Implementations are safe for use by many threads and processes.
 */
public interface ObjectStore {
  /**
   * Stores the file whole or not at all. Storing the same bytes again succeeds, so a caller that
   * never saw the answer can repeat the call.
   *
   * @throws SluiceException if the key holds other bytes
   */
  void put(String key, Path file) throws IOException;

  /** Does what {@link #put} does, for a file that nobody will change. That can spare a copy. */
  default void putUnchanging(String key, Path file) throws IOException {
    put(key, file);
  }

  /**
   * Returns a local file with the object's bytes, to be read only and until {@code scratch} closes.
   *
   * @throws NoSuchFileException if there is no such object
   */
  Path fetch(String key, Scratch scratch) throws IOException;

  boolean exists(String key) throws IOException;

  /** Returns when the object was stored, or the epoch if the store cannot tell. */
  default Instant storedAt(String key) throws IOException {
    return Instant.EPOCH;
  }

  /** Does nothing if there is no such object. */
  void delete(String key) throws IOException;

  /** Returns the keys below {@code folder + "/"}, in order. */
  List<String> list(String folder) throws IOException;

  /** Refuses a key that could name something outside the store. */
  static String checkKey(String key) {
    for (String part : key.split("/", -1)) {
      if (part.isEmpty() || part.equals(".") || part.equals("..") || part.contains("\\")) {
        throw new IllegalArgumentException("Not an object key: " + key);
      }
    }
    return key;
  }
}
