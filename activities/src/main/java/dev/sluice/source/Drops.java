package dev.sluice.source;

import com.google.common.collect.Comparators;
import dev.sluice.api.FileStore;
import dev.sluice.ledger.DroppedFiles;
import dev.sluice.ledger.IntervalState;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Brings the new and the changed files of drop sources into raw, which leaves their intervals to be
 * run.
 */
public record Drops(RawArchive raw, Places places, Scratch scratch) {
  /** The names that editors, browsers and copying tools give a file until it is whole. */
  private static final Pattern UNFINISHED =
      Pattern.compile("(?is)(.*/)?(\\.|~\\$).*|.*\\.(part|partial|filepart|crdownload|tmp)");

  /** A longer {@code settle} is not waited for. The file is left to a later look. */
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

  /**
   * What a look has found.
   *
   * @param due the time that holds the present interval, and every one with files that are not
   *     loaded
   * @param leftForLater files that are still being written
   */
  public record Look(Window due, List<String> leftForLater) {}

  /** Tells whether work begins with a look. */
  public static boolean areSought(Pipeline pipeline, Work work) {
    return pipeline.hasDrop()
        && !work.resumes()
        && !work.rerun()
        && !work.imported()
        && work.only() == null;
  }

  /**
   * With {@code alsoBlocked}, the time that is due also holds the intervals that wait for a person.
   */
  public Look look(Pipeline pipeline, boolean alsoBlocked) {
    List<String> left = new ArrayList<>();
    for (Source.Drop source : pipeline.sources(Source.Drop.class)) {
      String place = "Cannot read " + Places.label(pipeline, source);
      try {
        left.addAll(take(pipeline, source));
      } catch (IOException e) {
        Threads.checkInterrupt();
        throw SluiceException.retryable(Words.reason(e)).causedBy(e).at(place);
      } catch (SluiceException e) {
        throw e.at(place);
      }
    }
    Window due =
        raw.ledger().intervals().unsettled(pipeline.name()).stream()
            .filter(row -> alsoBlocked || row.state() != IntervalState.BLOCKED)
            .map(row -> pipeline.cadence().intervalAt(row.start()))
            .reduce(pipeline.cadence().intervalAt(raw.clock().instant()), Window::span);
    return new Look(due, left);
  }

  /** Returns the names of the files that a look would take, and changes nothing. */
  public List<String> pending(Pipeline pipeline) {
    List<String> names = new ArrayList<>();
    for (Source.Drop source : pipeline.sources(Source.Drop.class)) {
      try {
        fresh(pipeline, source, folder(pipeline, source)).forEach(file -> names.add(file.path()));
      } catch (IOException e) {
        throw SluiceException.permanent(Words.reason(e))
            .causedBy(e)
            .at("Cannot read " + Places.label(pipeline, source));
      }
    }
    return names;
  }

  private FileSet folder(Pipeline pipeline, Source.Drop source) {
    return places.files(pipeline.variables().reveal(source.location().url(), places.environment()));
  }

  private List<FileStore.Entry> fresh(Pipeline pipeline, Source.Drop source, FileSet files)
      throws IOException {
    List<PathMatcher> patterns =
        source.patterns().stream()
            .map(glob -> FileSystems.getDefault().getPathMatcher("glob:" + glob))
            .toList();
    Map<String, String> known = raw.ledger().dropped().versions(pipeline.name(), source.name());
    return files
        .list(
            source.patterns().stream().anyMatch(glob -> glob.contains("/") || glob.contains("**")))
        .stream()
        .filter(file -> !file.version().equals(known.get(file.path())))
        .filter(file -> !UNFINISHED.matcher(file.path()).matches())
        .filter(
            file -> patterns.stream().anyMatch(pattern -> pattern.matches(Path.of(file.path()))))
        .sorted(Comparator.comparing(FileStore.Entry::path))
        .toList();
  }

  private List<String> take(Pipeline pipeline, Source.Drop source) throws IOException {
    FileSet files = folder(pipeline, source);
    List<FileStore.Entry> fresh = fresh(pipeline, source, files);
    Predicate<FileStore.Entry> isWhole =
        files.isLocal() && !fresh.isEmpty()
            ? awaitSettling(Path.of(files.folder()), fresh, source.settle())
            : file -> true;
    List<String> left = new ArrayList<>();
    for (FileStore.Entry file : fresh) {
      Threads.checkInterrupt();
      try (Scratch own = scratch.child()) {
        Optional<LocalCopy> copy =
            isWhole.test(file)
                ? LocalCopy.fetch(new SourceLocation(files, ""), file.path(), own.newFile())
                : Optional.empty();
        if (copy.isPresent() && copy.get().size() == file.size() && isWhole.test(file)) {
          keep(pipeline, source, file, copy.get());
        } else {
          left.add(file.path());
        }
      } catch (SluiceException e) {
        throw e.at(file.path());
      }
    }
    return left;
  }

  /**
   * Waits a little for the youngest file to grow old enough, and returns the test of a file that is
   * whole.
   */
  private Predicate<FileStore.Entry> awaitSettling(
      Path folder, List<FileStore.Entry> files, Duration settle) throws IOException {
    // A file's time can lie in the future, if another machine wrote it.
    Function<FileStore.Entry, Duration> lacking =
        file ->
            settle.minusMillis(
                Math.max(
                    0, raw.clock().millis() - folder.resolve(file.path()).toFile().lastModified()));
    Map<String, Duration> waits =
        files.stream().collect(Collectors.toMap(FileStore.Entry::path, lacking));
    waits.values().removeIf(wait -> wait.compareTo(LONGEST_WAIT) > 0);
    Threads.sleep(waits.values().stream().reduce(Duration.ZERO, Comparators::max));
    Set<Path> open = LocalFiles.beingWritten(folder);
    return file ->
        waits.containsKey(file.path())
            && !open.contains(folder.resolve(file.path()))
            && LocalFiles.version(folder.resolve(file.path())).equals(Optional.of(file.version()));
  }

  private void keep(Pipeline pipeline, Source.Drop source, FileStore.Entry file, LocalCopy copy)
      throws IOException {
    DroppedFiles dropped = raw.ledger().dropped();
    Instant interval =
        dropped.place(
            pipeline.name(),
            source.name(),
            file.path(),
            pipeline.cadence().floor(raw.clock().instant()));
    dropped.noteSize(pipeline.name(), source.name(), file.path(), copy.size());
    raw.keep(
        pipeline.name(), source, interval, file.path(), copy, Places.id(pipeline, source), null);
    dropped.noteStored(pipeline.name(), source.name(), file.path(), file.version());
  }
}
