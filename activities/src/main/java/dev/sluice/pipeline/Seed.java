package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.sluice.format.Format;
import dev.sluice.format.Guess;
import dev.sluice.format.Lines;
import dev.sluice.format.RawContent;
import dev.sluice.format.RecordSink;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.ParquetReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * A CSV file among a pipeline's own files, which is a table. It travels with them, and is versioned
 * as SQL is.
 *
 * @param guessed the format that its text shows
 */
public record Seed(String place, String text, Format guessed) implements Format {
  static final String FOLDER = "seeds";
  private static final int MOST_BYTES = 4 << 20;

  /** A pipeline is read once for each set of variables. */
  private static final Cache<Template, Seed> KNOWN =
      CacheBuilder.newBuilder().maximumSize(100).softValues().build();

  static boolean isOne(String layer, String fileName) {
    return layer.equals(FOLDER) && fileName.endsWith(".csv") && !fileName.startsWith(".");
  }

  static String text(Path file) {
    try {
      if (Files.size(file) > MOST_BYTES) {
        throw SluiceException.invalid(
            "a seed can have "
                + (MOST_BYTES >> 20)
                + " MiB at most. Read it with a source of type reference.");
      }
      return Lines.wholeText(file);
    } catch (IOException e) {
      throw SluiceException.invalid("Cannot read " + file + ": " + Words.reason(e)).causedBy(e);
    } catch (SluiceException e) {
      throw e.at(file.toString());
    }
  }

  static Seed of(Template file) {
    return KNOWN.asMap().computeIfAbsent(file, Seed::guess);
  }

  private static Seed guess(Template file) {
    try {
      Path copy = Files.writeString(Files.createTempFile("seed", ".csv"), file.text());
      try {
        Format format = FormatReader.of(Guess.ofCsv(copy), file.place());
        format.parse(new RawContent(copy, ParquetReader.NONE), RecordSink.refusingMalformed());
        return new Seed(file.place(), file.text(), format);
      } finally {
        Disk.discard(copy);
      }
    } catch (IOException | SluiceException e) {
      throw SluiceException.invalid(file.place() + ": " + Words.reason(e)).causedBy(e);
    }
  }

  /** Returns the name of the source that a seed's model reads, which none of a user's can have. */
  static String sourceName(String place) {
    return place.substring(place.indexOf('/') + 1, place.lastIndexOf('.'));
  }

  Source source() {
    return new Source.Reference(
        sourceName(place),
        this,
        new Source.Location(new Template(place, "."), Map.of()),
        List.of(),
        Duration.ZERO);
  }

  Template model() {
    return new Template(
        place,
        columns().stream()
            .map(column -> "{{ quoted('" + column.name() + "') }}")
            .collect(
                joining(
                    ", ",
                    "{{ config(materialized='table') }} select ",
                    " from {{ source('" + sourceName(place) + "') }}")));
  }

  public Path writeTo(Path file) throws IOException {
    return Files.writeString(file, text);
  }

  @Override
  public List<Column> columns() {
    return guessed.columns();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    guessed.parse(file, sink);
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    guessed.originals(file, lines, consumer);
  }

  @Override
  public String toString() {
    return "Seed[" + Hashes.of(text) + "]";
  }
}
