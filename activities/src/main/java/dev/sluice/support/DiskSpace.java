package dev.sluice.support;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The disk that a home is on.
 *
 * @param reserve the free bytes below which it counts as full; if absent, 1% of it and 100 MB at
 *     most
 */
public record DiskSpace(Path home, @Nullable Long reserve) {
  private static final long USUAL_RESERVE = 100_000_000;

  /**
   * Returns the words for a disk that is full, and nothing for one that is not or cannot be asked.
   */
  public Optional<String> whyFull() {
    File folder = home.toFile();
    long size = folder.getTotalSpace();
    long free = folder.getUsableSpace();
    return size > 0 && free < requireNonNullElse(reserve, Math.min(USUAL_RESERVE, size / 100))
        ? Optional.of(
            "The disk of %s is full: %s MB is free. Make room there, then run: sluice maintain"
                .formatted(home, Words.number(free / 1_000_000)))
        : Optional.empty();
  }

  /** Puts the full disk before an error's message, since libraries report one in many ways. */
  public String explain(String message) {
    return whyFull().map(full -> full + "\n" + message).orElse(message);
  }
}
