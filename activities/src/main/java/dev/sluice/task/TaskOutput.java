package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.LiveOutput;
import dev.sluice.store.ObjectStore;
import dev.sluice.support.Scratch;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What commands have printed: in the ledger while they run, and then in the object store. */
public final class TaskOutput {
  private static final Logger LOG = LoggerFactory.getLogger(TaskOutput.class);
  private static final int REMOVED_AT_ONCE = 200;

  /** Some of an attempt's output, and the position to go on from. */
  public record Piece(String text, long end) {}

  private final Ledger ledger;
  private final ObjectStore store;
  private final Scratch scratch;

  public TaskOutput(Ledger ledger, ObjectStore store, Scratch scratch) {
    this.ledger = ledger;
    this.store = store;
    this.scratch = scratch;
  }

  public Scratch scratch() {
    return scratch;
  }

  /** Lets readers see what a running command has printed since the last call. */
  void share(Attempt attempt, Transcript transcript) {
    transcript.takeUnsent().ifPresent(chunk -> ledger.liveOutput().append(attempt, chunk));
  }

  /** Stores the output of an attempt that has ended, and returns its size, unless it could not. */
  OptionalLong keep(Attempt attempt, Transcript transcript) {
    if (transcript.bytes() == 0) {
      return OptionalLong.of(0);
    }
    try {
      Path file = transcript.save();
      store.put(key(attempt), file);
      return OptionalLong.of(Files.size(file));
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot store the output of {}", attempt.task(), e);
      return OptionalLong.empty();
    }
  }

  /**
   * Returns what an attempt has printed from a position on. Whatever is no longer kept is named.
   */
  public Piece read(Attempt attempt, long from) {
    List<LiveOutput.Chunk> chunks = ledger.liveOutput().after(attempt, from);
    if (chunks.isEmpty()
        && attempt.state() != Attempt.State.RUNNING
        && attempt.printedBytes() > from) {
      byte[] kept = fetch(key(attempt)).orElse(new byte[0]);
      int length = (int) Math.min(kept.length, attempt.printedBytes() - from);
      String text = new String(kept, kept.length - length, length, UTF_8);
      return new Piece(
          leftOut(attempt.printedBytes() - length - from) + text, attempt.printedBytes());
    }
    StringBuilder text = new StringBuilder();
    long position = from;
    for (LiveOutput.Chunk chunk : chunks) {
      text.append(leftOut(chunk.start() - position)).append(chunk.text());
      position = chunk.end();
    }
    return new Piece(text.toString(), position);
  }

  /**
   * Returns what each attempt at a task printed in a run of a release that kept no record of
   * attempts.
   */
  public List<String> unrecorded(String runId, String task) {
    try {
      return store.list("output/" + runId + "/" + task).stream()
          .filter(key -> key.matches(".*/\\d+\\.log"))
          .flatMap(key -> fetch(key).stream())
          .map(bytes -> new String(bytes, UTF_8))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Removes an attempt as though it had never been. */
  void discard(Attempt attempt) {
    try {
      store.delete(key(attempt));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    ledger.attempts().remove(attempt);
  }

  /** Removes the oldest output, until all of it takes no more than this. */
  public void trimTo(long mostBytes) {
    long excess = ledger.attempts().keptBytes() - mostBytes;
    while (excess > 0) {
      List<Attempt> oldest = ledger.attempts().oldestWithOutput(REMOVED_AT_ONCE);
      if (oldest.isEmpty()) {
        return;
      }
      for (Iterator<Attempt> each = oldest.iterator(); each.hasNext() && excess > 0; ) {
        Attempt attempt = each.next();
        try {
          store.delete(key(attempt));
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
        ledger.attempts().forgetOutput(attempt);
        excess -= attempt.keptBytes();
      }
    }
  }

  private Optional<byte[]> fetch(String key) {
    try (Scratch own = scratch.child()) {
      return Optional.of(Files.readAllBytes(store.fetch(key, own)));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String leftOut(long bytes) {
    return bytes > 0 ? "[" + Words.count(bytes, "byte") + " of output are not kept.]\n" : "";
  }

  private static String key(Attempt attempt) {
    return "output/%s/%s-%d.log".formatted(attempt.runId(), attempt.task(), attempt.number());
  }
}
