package dev.sluice.source;

import dev.sluice.format.Rows;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RawFiles;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Scratch;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds the files in raw that a ledger lacks, because it was lost or restored, and records them.
 */
public record RawIndexer(RawArchive raw, Scratch scratch) {
  private record Found(Source source, String day, String name, String key, Instant storedAt) {}

  /**
   * Of several versions of a file, the one that was stored last counts.
   *
   * @param published the interval under which a table holds the rows of a file, by the file's
   *     source and name
   * @return how many files it recorded
   */
  public int index(Pipeline pipeline, Map<List<String>, Instant> published) {
    try {

      Map<List<Object>, Found> newest = new LinkedHashMap<>();
      for (Source source : pipeline.sources().values()) {
        for (String key :
            new EarlierNames(raw.store(), scratch).keysOf(pipeline.name(), source.name())) {
          String[] parts = key.split("/", 5);
          if (parts.length == 5
              && parts[4].matches("\\p{XDigit}{" + RawArchive.DIGEST_DIGITS + "}-.+")) {
            Found found =
                new Found(
                    source,
                    parts[3],
                    parts[4].substring(RawArchive.DIGEST_DIGITS + 1),
                    key,
                    raw.store().storedAt(key));
            Instant interval = interval(pipeline, found, published);
            newest.merge(
                List.of(
                    interval, source.name(), source instanceof Source.Files ? "" : found.name()),
                found,
                (one, other) -> one.storedAt().isAfter(other.storedAt()) ? one : other);
          }
        }
      }
      int recorded =
          (int)
              newest.entrySet().stream()
                  .filter(
                      entry -> record(pipeline, (Instant) entry.getKey().get(0), entry.getValue()))
                  .count();
      learnColumns(pipeline, newest.values());
      return recorded;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void learnColumns(Pipeline pipeline, Collection<Found> files) throws IOException {
    for (Found found : files) {
      if (found.source().format() instanceof Rows) {
        try (Scratch own = scratch.child()) {
          OpenColumns.learn(
              raw.ledger(),
              pipeline.name(),
              found.source(),
              Rows.columnsOf(raw.store().fetch(found.key(), own)));
        }
      }
    }
  }

  private boolean record(Pipeline pipeline, Instant interval, Found found) {
    RawFile file =
        new RawFile(
            new Delivery(found.source().name(), interval),
            found.name(),
            RawFile.State.STORED,
            Places.id(pipeline, found.source()),
            found.key(),
            0,
            false,
            found.storedAt());
    boolean known =
        raw.ledger().files().in(pipeline.name(), Window.of(interval, Duration.ofMillis(1))).stream()
            .anyMatch(
                held ->
                    held.isStored()
                        && held.delivery().equals(file.delivery())
                        && (found.key().equals(held.key())
                            || (found.source() instanceof Source.Files
                                && held.checkedAt().isAfter(found.storedAt()))));
    return !known
        && raw.ledger()
                .files()
                .store(pipeline.name(), file, found.source() instanceof Source.Files, null)
            != RawFiles.Kept.UNCHANGED;
  }

  /** A key tells only the day. The rest is in the file's name, or in the lineage of its rows. */
  private static Instant interval(
      Pipeline pipeline, Found found, Map<List<String>, Instant> published) {
    if (found.source() instanceof Source.Reference) {
      return RawFile.NO_INTERVAL;
    }
    Window day = Window.of(Times.parse(found.day()), Duration.ofDays(1));
    return Optional.ofNullable(published.get(List.of(found.source().name(), found.name())))
        .filter(day::contains)
        .or(
            () ->
                pipeline
                    .cadence()
                    .intervals(day)
                    .map(Window::from)
                    .filter(
                        start ->
                            found.source() instanceof Source.Files files
                                ? FileNames.baseName(files.names().of(start)).equals(found.name())
                                : found.name().compareTo(Collector.stamp(start)) >= 0)
                    .reduce((earlier, later) -> later))
        .orElseGet(() -> pipeline.cadence().floor(day.from()));
  }
}
