package dev.sluice.source;

import com.google.common.util.concurrent.Striped;
import dev.sluice.format.Format;
import dev.sluice.format.Lines;
import dev.sluice.format.Packing;
import dev.sluice.format.RawContent;
import dev.sluice.format.RecordSink;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps raw's copies of reference files fresh. */
public final class References {
  private static final Logger LOG = LoggerFactory.getLogger(References.class);

  /**
   * A file in a folder that no longer has the content of its copy in raw.
   *
   * @param problem why it cannot take the copy's place, if it cannot
   */
  public record Edit(String source, String file, @Nullable String problem) {}

  private final RawArchive raw;
  private final Places places;
  private final Puller puller;
  private final Striped<Lock> pulling = Striped.lock(64);
  private final Scratch scratch;
  private final Map<String, Instant> failedRefreshes = new HashMap<>();

  public References(RawArchive raw, Places places, Puller puller, Scratch scratch) {
    this.puller = puller;
    this.raw = raw;
    this.places = places;
    this.scratch = scratch;
  }

  public void refresh(Run run, Pipeline pipeline, Source.Reference source) {
    if (source.pull() == null) {
      refreshFiles(run, pipeline, source);
      return;
    }
    Lock turn = pulling.get(List.of(pipeline.name(), source.name()));
    try {
      turn.lockInterruptibly();
    } catch (InterruptedException e) {
      throw Threads.interrupted();
    }
    try {
      pull(run, pipeline, source);
    } finally {
      turn.unlock();
    }
  }

  /**
   * A source that is read whole is data, not a code list. So each command reads it once, and fails
   * if it cannot.
   */
  private void pull(Run run, Pipeline pipeline, Source.Reference source) {
    String name = source.files().get(0);
    boolean keeps = (run.work().rerun() && run.work().retry() == null) || run.work().keepsToRaw();
    if (raw.ledger().files().references(pipeline.name(), source.name()).stream()
        .filter(copy -> copy.name().equals(name) && raw.holds(copy))
        .anyMatch(copy -> keeps || !copy.checkedAt().isBefore(run.request().batch().startedAt()))) {
      return;
    }
    String place = "Cannot read the source '" + source.name() + "'";
    try (Scratch own = scratch.child()) {
      LocalCopy copy =
          puller
              .fetch(run, pipeline, source, null, own.newFile())
              .orElseThrow(() -> SluiceException.permanent("it has nothing to give."));
      Packing.verify(copy.file(), name, Packing.Depth.START);
      if (!source.format().allowsBlankFile() && Lines.isBlank(copy.file())) {
        throw new IOException("it is empty, without even a header");
      }
      boolean unused =
          isWellFormedAndFilled(
              source.format(),
              raw.content(copy.file()),
              "A source that is read whole has no quarantine. Mend the record, or read it by"
                  + " interval.");
      raw.keep(
          pipeline.name(),
          source,
          RawFile.NO_INTERVAL,
          name,
          copy,
          Places.id(pipeline, source),
          null);
    } catch (IOException e) {
      Threads.checkInterrupt();
      throw SluiceException.retryable(Words.reason(e)).causedBy(e).at(place);
    } catch (SluiceException e) {
      throw e.at(place);
    }
  }

  /** Fetches the files that are missing or stale. A stale copy stays in use if that fails. */
  private synchronized void refreshFiles(Run run, Pipeline pipeline, Source.Reference source) {
    Map<String, RawFile> held = new HashMap<>();
    raw.ledger().files().references(pipeline.name(), source.name()).stream()
        .filter(raw::holds)
        .forEach(file -> held.put(file.name(), file));
    for (String path : source.files()) {
      RawFile copy = held.get(FileNames.baseName(path));
      if (copy == null) {
        fetch(pipeline, source, path);
      } else if (isStale(run, pipeline, source, copy)
          || (!run.work().rerun() && edit(pipeline, source, path, copy).isPresent())) {
        try {
          fetch(pipeline, source, path);
        } catch (SluiceException e) {
          LOG.warn("Keeping the copy from {}. {}", Times.minute(copy.checkedAt()), e.getMessage());
          failedRefreshes.put(Places.id(pipeline, source), raw.clock().instant());
        }
      }
    }
  }

  /**
   * Returns the edits of a pipeline's local reference files, of sources that have been fetched. A
   * file that was added to the list counts as one.
   */
  public List<Edit> edits(Pipeline pipeline) {
    List<Edit> edits = new ArrayList<>();
    for (Source.Reference source : pipeline.sources(Source.Reference.class)) {
      List<RawFile> copies = raw.ledger().files().references(pipeline.name(), source.name());
      for (String path : copies.isEmpty() ? List.<String>of() : source.files()) {
        copies.stream()
            .filter(copy -> copy.name().equals(FileNames.baseName(path)))
            .findAny()
            .map(copy -> edit(pipeline, source, path, copy))
            .orElseGet(() -> Optional.of(new Edit(source.name(), path, null)))
            .ifPresent(edits::add);
      }
    }
    return edits;
  }

  /** Returns the sources with an edit that the next run will load. */
  public static Set<String> loadable(List<Edit> edits) {
    return edits.stream()
        .filter(edit -> edit.problem() == null)
        .map(Edit::source)
        .collect(Collectors.toSet());
  }

  private Optional<Edit> edit(
      Pipeline pipeline, Source.Reference source, String path, RawFile copy) {
    Optional<Path> file =
        places
            .localFolder(pipeline, source)
            .map(folder -> folder.resolve(path))
            .filter(Files::isRegularFile);
    if (file.isEmpty()
        || !copy.origin().equals(Places.id(pipeline, source))
        || RawArchive.hasContent(copy, Hashes.md5(file.get()))) {
      return Optional.empty();
    }
    try {
      Packing.verify(file.get(), copy.name(), Packing.Depth.ALL);
      requireWellFormed(source.format(), raw.content(file.get()));
      return Optional.of(new Edit(source.name(), path, null));
    } catch (IOException | SluiceException e) {
      return Optional.of(new Edit(source.name(), path, Words.reason(e)));
    }
  }

  private boolean isStale(Run run, Pipeline pipeline, Source.Reference source, RawFile copy) {
    String origin = Places.id(pipeline, source);
    Instant batchStart = run.request().batch().startedAt();
    if (run.work().rerun()
        || failedRefreshes.getOrDefault(origin, Instant.MIN).isAfter(batchStart)) {
      return false;
    }
    boolean pointedElsewhere =
        !copy.origin().equals(origin)
            && source.location().variable().filter(run.vars()::containsKey).isPresent();
    return pointedElsewhere || copy.checkedAt().plus(source.refresh()).isBefore(batchStart);
  }

  private void fetch(Pipeline pipeline, Source.Reference source, String path) {
    SourceLocation place = places.open(pipeline, source);
    String name = FileNames.baseName(path);
    String hint =
        source
            .location()
            .variable()
            .map(variable -> " Its place is set by --var " + variable + "=.")
            .orElse("");
    try (Scratch own = scratch.child()) {
      LocalCopy copy =
          LocalCopy.fetch(place, path, own.newFile())
              .orElseThrow(() -> SluiceException.permanent("there is no such file." + hint));
      Packing.verify(copy.file(), name, Packing.Depth.ALL);
      requireWellFormed(source.format(), raw.content(copy.file()));
      raw.keep(pipeline.name(), source, RawFile.NO_INTERVAL, name, copy, place.id(), null);
    } catch (IOException e) {
      Threads.checkInterrupt();
      throw SluiceException.retryable(Words.reason(e) + "." + hint)
          .causedBy(e)
          .at("Cannot download " + place.label(path));
    } catch (SluiceException e) {
      throw e.at("Cannot download " + place.label(path));
    }
  }

  /** A reference file has no quarantine: it is taken whole or not at all. */
  private static void requireWellFormed(Format format, RawContent file) throws IOException {
    if (!isWellFormedAndFilled(format, file, "Mend the file or the source's format.")) {
      throw new IOException("it holds no records");
    }
  }

  /** Throws at the first malformed record, and otherwise tells whether there is any record. */
  private static boolean isWellFormedAndFilled(Format format, RawContent file, String fix)
      throws IOException {
    AtomicBoolean any = new AtomicBoolean();
    format.parse(
        file,
        new RecordSink() {
          @Override
          public void record(long line, byte[] fields, int offset, int length) {
            any.set(true);
          }

          @Override
          public void malformed(long line, String reason) {
            throw SluiceException.permanent("line " + line + ": " + reason + ". " + fix);
          }
        });
    return any.get();
  }
}
