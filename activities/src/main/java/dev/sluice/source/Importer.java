package dev.sluice.source;

import dev.sluice.format.JsonRecords;
import dev.sluice.format.Packing;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Intervals;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RawFiles;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Takes files that a user already has into raw, as if they had been downloaded. */
public record Importer(RawArchive raw, Scratch scratch) {
  /**
   * What an import did.
   *
   * @param covered the time that the files cover
   * @param replacements a sentence for each file that took the place of one with other content
   */
  public record Imported(Window covered, List<String> replacements) {}

  /** {@code name} is what the file is called in raw. */
  private record Assignment(Path file, Source source, Instant interval, String name) {
    Assignment(Path file, Source.Files source, Instant interval) {
      this(file, source, interval, FileNames.baseName(source.names().of(interval)));
    }

    Delivery delivery() {
      return new Delivery(source.name(), interval);
    }
  }

  /**
   * Checks every file before it stores any, and leaves the intervals that need a run as "not run".
   *
   * @param at the interval, for a file whose name tells none
   * @param sourceName the source, where the name does not tell and the first is not meant
   */
  public Imported importAll(
      Pipeline pipeline, List<Path> files, @Nullable Instant at, @Nullable String sourceName) {
    Map<List<Object>, Assignment> assignments = new LinkedHashMap<>();
    for (Path file : files) {
      Assignment assignment = assign(pipeline, file, at, sourceName);
      if (pipeline.timing().beforeStart() != null
          && assignment.interval().isBefore(pipeline.start())) {
        throw SluiceException.invalid(
            "Cannot import %s: it is from before %s. %s"
                .formatted(
                    file,
                    Times.format(pipeline.start(), pipeline.cadence().zone()),
                    pipeline.timing().beforeStart()));
      }
      Assignment rival =
          assignments.put(List.of(assignment.delivery(), assignment.name()), assignment);
      if (rival != null && !Hashes.md5(rival.file()).equals(Hashes.md5(file))) {
        throw SluiceException.invalid(
            "%s and %s are both for the interval %s. Import one of them."
                .formatted(
                    rival.file(),
                    file,
                    Times.minute(assignment.interval(), pipeline.cadence().zone())));
      }
      attempt(file, () -> Packing.verify(file, file.getFileName().toString(), Packing.Depth.ALL));
    }
    List<String> replacements = new ArrayList<>();
    assignments
        .values()
        .forEach(
            assignment ->
                attempt(assignment.file(), () -> store(pipeline, assignment, replacements)));
    return new Imported(
        Window.span(
            assignments.values().stream()
                .map(assignment -> pipeline.cadence().intervalAt(assignment.interval()))
                .toList()),
        replacements);
  }

  private static Assignment assign(
      Pipeline pipeline, Path file, @Nullable Instant at, @Nullable String sourceName) {
    if (!Files.isRegularFile(file)) {
      throw SluiceException.invalid(
          "Cannot import "
              + file
              + (Files.isDirectory(file)
                  ? ": it is a folder. Name its files."
                  : ": there is no such file."));
    }
    Optional<Source> chosen =
        Optional.ofNullable(sourceName)
            .map(pipeline::source)
            .or(() -> pipeline.sources().values().stream().findFirst());
    if (chosen.orElse(null) instanceof Source.Stream stream) {
      return assignCapture(pipeline, stream, file, at);
    }
    List<Source.Files> candidates =
        pipeline.sources(Source.Files.class).stream()
            .filter(source -> sourceName == null || source.equals(pipeline.source(sourceName)))
            .toList();
    if (candidates.isEmpty()) {
      throw SluiceException.invalid(
          "Cannot import into " + pipeline.name() + ": it has no such source of files.");
    }
    for (Source.Files source : candidates) {
      Optional<Instant> named = source.names().timeOf(file.getFileName().toString());
      if (named.isPresent()) {
        return new Assignment(
            file,
            source,
            at != null
                ? pipeline.cadence().floor(at)
                : source.names().intervalOf(named.get(), pipeline.cadence()));
      }
    }
    if (sourceName == null && pipeline.hasStream()) {
      return assignCapture(pipeline, pipeline.sources(Source.Stream.class).get(0), file, at);
    }
    if (at == null) {
      throw SluiceException.invalid(
          "Cannot tell the interval of %s from its name, which is not like %s. Give it with --at 2025-01-15T13:30."
              .formatted(file, FileNames.baseName(candidates.get(0).names().of(pipeline.start()))));
    }
    return new Assignment(file, candidates.get(0), pipeline.cadence().floor(at));
  }

  /**
   * A capture is named by its content and placed by its last event, so a second import adds
   * nothing.
   */
  private static Assignment assignCapture(
      Pipeline pipeline, Source.Stream stream, Path file, @Nullable Instant at) {
    List<Instant> times = new ArrayList<>(Stream.ofNullable(at).toList());
    if (at == null) {
      attempt(
          file,
          () -> ((JsonRecords) stream.format()).latest(file, stream.time()).ifPresent(times::add));
    }
    if (times.isEmpty()) {
      throw SluiceException.invalid(
          "Cannot import %s: no event in it has a time at %s. It must hold JSON records or server-sent events."
              .formatted(file, stream.time()));
    }
    return new Assignment(
        file,
        stream,
        pipeline.cadence().floor(times.get(0)),
        "import-"
            + Hashes.md5(file).substring(0, 12)
            + "-"
            + Words.clip(file.getFileName().toString(), 80).replaceAll("[^\\w.-]", "_"));
  }

  private void store(Pipeline pipeline, Assignment assignment, List<String> replacements)
      throws IOException {
    String name = assignment.name();
    try (Scratch own = scratch.child();
        InputStream content = Files.newInputStream(assignment.file())) {
      if (raw.keep(
              pipeline.name(),
              assignment.source(),
              assignment.interval(),
              name,
              LocalCopy.of(content, own.newFile()),
              RawFile.IMPORTED,
              null)
          == RawFiles.Kept.REPLACED) {
        replacements.add(
            "%s replaces the file that source '%s' had for %s. The earlier file stays in raw."
                .formatted(
                    assignment.file().getFileName(),
                    assignment.source().name(),
                    pipeline
                        .cadence()
                        .intervalAt(assignment.interval())
                        .label(pipeline.cadence().zone())));
      }
    }
    Intervals intervals = raw.ledger().intervals();
    IntervalRow row =
        intervals
            .in(pipeline.name(), pipeline.cadence().intervalAt(assignment.interval()))
            .get(assignment.interval());
    if (row == null || row.state() != IntervalState.DONE) {
      intervals.claim(pipeline.name(), List.of(assignment.interval()), null);
    }
  }

  private interface Step {
    void run() throws IOException;
  }

  private static void attempt(Path file, Step step) {
    try {
      step.run();
    } catch (IOException e) {
      throw SluiceException.permanent("Cannot import " + file + ": " + Words.reason(e) + ".")
          .causedBy(e);
    } catch (SluiceException e) {
      throw e.at("Cannot import " + file);
    }
  }
}
