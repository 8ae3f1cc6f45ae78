package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * The format that a file appears to have.
 *
 * @param settings those of the format, {@code type} first
 * @param doubts what the file leaves open, and a person must settle
 */
public record Guess(Map<String, String> settings, List<Guess.Field> fields, List<String> doubts) {
  /** {@code heading} is what the file calls it: a path, in JSON. */
  public record Field(String heading, Column.Type type) {}

  public static Guess of(RawContent file) throws IOException {
    Packing.verify(file.path(), file.path().getFileName().toString(), true);
    Guess guess;
    if (isParquet(file.path())) {
      guess =
          new Guess(
              Map.of("type", "parquet"),
              file.parquet().columns(file.path()).stream()
                  .map(column -> new Field(column.name(), column.type()))
                  .toList(),
              List.of());
    } else {
      guess =
          JsonGuesser.applies(file.path())
              ? JsonGuesser.guess(file.path())
              : DelimitedGuesser.guess(file.path());
    }
    if (guess.fields.isEmpty()) {
      throw new IOException("it holds no records");
    }
    return guess;
  }

  private static boolean isParquet(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(5), ISO_8859_1).matches("PAR1\\p{Cntrl}");
    }
  }
}
