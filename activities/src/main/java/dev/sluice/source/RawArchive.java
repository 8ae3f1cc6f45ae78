package dev.sluice.source;

import static java.util.Objects.requireNonNull;

import dev.sluice.format.RawContent;
import dev.sluice.format.Rows;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RawFiles;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Source;
import dev.sluice.plugin.Plugins;
import dev.sluice.store.ObjectStore;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.warehouse.ParquetReader;
import dev.sluice.warehouse.Upkeep;
import dev.sluice.workflow.Times;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Raw: the files in the object store, and their index in the ledger. */
public record RawArchive(
    ObjectStore store,
    Ledger ledger,
    ParquetReader parquet,
    Supplier<Plugins> plugins,
    Clock clock) {
  /** How much of a file's MD5 starts its name in raw. */
  static final int DIGEST_DIGITS = 12;

  /** Reads a local copy of a raw file. */
  @FunctionalInterface
  public interface FileReader {
    void read(RawContent file) throws IOException;
  }

  /** Stores the bytes first, so the ledger never names a file that is not there. */
  RawFiles.Kept keep(
      String pipeline,
      Source source,
      Instant interval,
      String name,
      LocalCopy copy,
      String origin,
      @Nullable String runId)
      throws IOException {
    Delivery delivery = new Delivery(source.name(), interval);
    String day =
        delivery.interval().equals(RawFile.NO_INTERVAL)
            ? "reference"
            : Times.day(delivery.interval());
    // With the content in its key, a replaced file is a new object and the old one is kept.
    String key =
        String.join(
            "/",
            "raw",
            pipeline,
            delivery.source(),
            day,
            copy.md5().substring(0, DIGEST_DIGITS) + "-" + name.replace('\\', '_'));
    if (source.format() instanceof Rows) {
      OpenColumns.learn(ledger, pipeline, source, Rows.columnsOf(copy.file()));
    }
    store.putUnchanging(key, copy.file());
    RawFile file =
        new RawFile(
            delivery, name, RawFile.State.STORED, origin, key, copy.size(), false, clock.instant());
    return ledger.files().store(pipeline, file, source instanceof Source.Files, runId);
  }

  static boolean hasContent(RawFile file, String md5) {
    return FileNames.baseName(String.valueOf(file.key()))
        .startsWith(md5.substring(0, DIGEST_DIGITS));
  }

  RawContent content(Path file) {
    return new RawContent(file, parquet, List.of(), plugins);
  }

  public boolean holds(RawFile file) {
    try {
      return file.key() != null && store.exists(file.key());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Hands a stored file to {@code reader}, and names the file in any error. */
  public void read(String pipeline, RawFile file, Scratch scratch, FileReader reader) {
    String place = "Cannot read " + file.name();
    try (Scratch own = scratch.child()) {
      reader.read(content(store.fetch(requireNonNull(file.key()), own)));
    } catch (NoSuchFileException e) {
      throw SluiceException.permanent(
              "it is no longer in raw. Fetch it again with run --rerun, or import it.")
          .causedBy(e)
          .at(place);
    } catch (ZipException | EOFException e) {
      ledger.files().markSuspect(pipeline, List.of(file.delivery()));
      throw SluiceException.permanent(
              "it is damaged (" + Words.reason(e) + "). Fetch it again with --task download.")
          .causedBy(e)
          .at(place);
    } catch (IOException e) {
      throw SluiceException.retryable(Words.reason(e)).causedBy(e).at(place);
    } catch (SluiceException e) {
      ledger.files().markSuspect(pipeline, List.of(file.delivery()));
      throw e.at(place);
    }
  }

  /**
   * Removes the files that were stored before then, of intervals that are done. The ledger keeps
   * their names.
   */
  public Upkeep removeOlderThan(Instant time) {
    Upkeep removed = Upkeep.NONE;
    try {
      for (List<RawFiles.Stored> some = ledger.files().storedBefore(time);
          !some.isEmpty();
          some = ledger.files().storedBefore(time)) {
        for (RawFiles.Stored file : some) {
          Threads.checkInterrupt();
          store.delete(file.key());
          ledger.files().markRemoved(file);
          removed = removed.plus(Upkeep.removed(1, file.size()));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return removed;
  }
}
