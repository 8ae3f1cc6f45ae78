package dev.sluice.temporal;

import dev.sluice.support.Disk;
import dev.sluice.support.Json;
import dev.sluice.support.ProcessId;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.Optional;

/**
 * The note in a home that tells other commands where its dev server is.
 *
 * @param process the server's {@link ProcessId}
 */
public record ServerNote(String address, String ui, String process) {
  private static final String FILE = "server.json";

  /** Returns nothing if there is no note, or its server has gone, or it came with a copied home. */
  public static Optional<ServerNote> read(Path home) {
    try {
      Map<String, String> note = Json.readMap(Files.readString(home.resolve(FILE)));
      return Optional.of(
              new ServerNote(
                  note.getOrDefault("address", ""),
                  note.getOrDefault("ui", ""),
                  note.getOrDefault("process", "")))
          .filter(
              found ->
                  ProcessId.find(found.process()).isPresent()
                      && identity(home).equals(note.get("home")));
    } catch (IOException | UncheckedIOException e) {
      return Optional.empty();
    }
  }

  void write(Path home) throws IOException {
    Path partial = home.resolve(FILE + ".partial");
    Files.writeString(
        partial,
        Json.write(
            Map.of("address", address, "ui", ui, "process", process, "home", identity(home))));
    Files.move(partial, home.resolve(FILE), StandardCopyOption.ATOMIC_MOVE);
  }

  static void remove(Path home) {
    Disk.discard(home.resolve(FILE));
  }

  private static String identity(Path home) {
    try {
      return home.toRealPath().toString();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
