package dev.sluice.source;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/** A place that files are read from: a site or a folder. */
interface Remote {
  /** A file's bytes from {@code offset} on. */
  record Body(InputStream content, long offset) implements Closeable {
    @Override
    public void close() throws IOException {
      content.close();
    }
  }

  /**
   * Opens a file at {@code offset}, or at its start where that cannot be done.
   *
   * @return nothing only if the place says that there is no such file
   * @throws IOException if it could not be found out; another attempt may succeed
   */
  Optional<Body> open(String path, long offset) throws IOException;

  /** Tells whether asking for a file that is not there costs next to nothing. */
  boolean isLocal();
}
