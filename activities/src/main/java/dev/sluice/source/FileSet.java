package dev.sluice.source;

import dev.sluice.api.FileStore;
import dev.sluice.plugin.Call;
import dev.sluice.support.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A folder that can be listed and written to: a local one, or one of a bucket or another store. */
public record FileSet(FileStore store, String folder, Map<String, String> environment)
    implements Remote {
  @Override
  public Optional<Body> open(String path, long offset) throws IOException {
    return call(() -> store.read(folder, path, environment)).map(content -> new Body(content, 0));
  }

  @Override
  public boolean isLocal() {
    return store instanceof LocalFiles;
  }

  List<FileStore.Entry> list(boolean deep) throws IOException {
    return call(() -> store.list(folder, deep, environment));
  }

  public void write(String path, Path content) throws IOException {
    Path unused =
        call(
            () -> {
              store.write(folder, path, content, environment);
              return content;
            });
  }

  private interface Request<T> {
    T send() throws IOException;
  }

  private <T> T call(Request<T> request) throws IOException {
    try {
      return request.send();
    } catch (RuntimeException | LinkageError e) {
      Threads.checkInterrupt();
      throw Call.translate(e, message -> message.replace(folder, Places.label(folder)));
    }
  }

  /** The environment holds secrets. */
  @Override
  public String toString() {
    return Places.label(folder);
  }
}
