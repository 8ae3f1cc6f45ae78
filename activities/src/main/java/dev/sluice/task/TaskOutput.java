package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.store.ObjectStore;
import dev.sluice.support.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** What the commands of runs have printed, kept in the object store. */
public record TaskOutput(ObjectStore store, Scratch scratch) {
  /** Of a longer output the end is kept, since that is where errors are. */
  private static final int MOST_BYTES = 4 << 20;

  /** A shorter value is too likely to stand in the output by chance. */
  private static final int SHORTEST_SECRET = 4;

  /** Stores an attempt's output with the secrets masked, and returns that text. */
  String keep(String runId, String task, int attempt, Path printed, Collection<String> secrets)
      throws IOException {
    long skipped = Math.max(0, Files.size(printed) - MOST_BYTES);
    String text;
    try (InputStream in = Files.newInputStream(printed)) {
      in.skipNBytes(skipped);
      text = new String(in.readNBytes(MOST_BYTES), UTF_8);
    }
    if (skipped > 0) {
      text = "[The start is left out.]" + text.substring(Math.max(0, text.indexOf('\n')));
    }
    for (String secret :
        secrets.stream()
            .filter(value -> value.length() >= SHORTEST_SECRET)
            .sorted(Comparator.comparing(String::length).reversed())
            .toList()) {
      text = text.replace(secret, "***");
    }
    if (!text.isEmpty()) {
      store.put(
          "%s/%04d.log".formatted(folder(runId, task), attempt), Files.writeString(printed, text));
    }
    return text;
  }

  /** Returns what the task's last attempt printed in a run, if anything. */
  public Optional<String> latest(String runId, String task) {
    try (Scratch own = scratch.child()) {
      List<String> attempts = store.list(folder(runId, task));
      return attempts.isEmpty()
          ? Optional.empty()
          : Optional.of(Files.readString(store.fetch(attempts.get(attempts.size() - 1), own)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String folder(String runId, String task) {
    return "output/" + runId + "/" + task;
  }
}
