package dev.sluice.app;

import dev.sluice.pipeline.Library;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/**
 * Tells a project from others that use the same Temporal namespace. It is kept in the home, where
 * it outlasts a lost ledger and a change of warehouse. Machines that share a ledger in PostgreSQL
 * agree on it there.
 */
public record ProjectId(Home home) {
  private static final String NAME = "project-id";

  /** Returns nothing for a home from which no work was ever started on a server. */
  public Optional<String> find() {
    return home.settings().postgres().isPresent() ? home.ledger().marks().get(NAME) : inHome();
  }

  public String findOrCreate() {
    return find()
        .orElseGet(
            () -> {
              String own = inHome().orElseGet(this::create);
              return home.settings().postgres().isPresent()
                  ? home.ledger().marks().putIfAbsent(NAME, own)
                  : own;
            });
  }

  private Optional<String> inHome() {
    return Optional.of(file()).filter(Files::isRegularFile).map(file -> Library.text(file).strip());
  }

  private String create() {
    try (Scratch scratch = home.scratch().child()) {
      Disk.linkOrCopy(
          Files.writeString(scratch.newFile(), Hashes.randomId().substring(0, 12) + "\n"), file());
    } catch (FileAlreadyExistsException e) {
      LoggerFactory.getLogger(ProjectId.class).debug("Another process has just created it", e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return inHome().orElseThrow();
  }

  private Path file() {
    return home.folder().resolve(NAME);
  }
}
