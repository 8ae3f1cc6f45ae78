package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Any bytes give rows, quarantine or a clear error. The heap of the tests and the time-out bound
 * what that may cost.
 */
class FuzzTest {
  private static final String COLUMNS = "v string, n float, d date";
  private static final String CSV =
      "# A title\n"
          + "v,n,d\n"
          + "\"a, \"\"b\"\"\",1.5,2025-01-15\n"
          + "é,\"$1,200.50\",15/01/2025\n"
          + "Total,1202,\n";
  private static final String JSON =
      "{\"v\":\"a\\u00e9\",\"n\":1.5e3,\"d\":\"2025-01-15\",\"o\":{\"p\":[1,null]}}";
  private static final String CELLS =
      "<row r='1'><c t='s'><v>0</v></c></row><row><c r='A2' s='2'><f>1</f><v>45672.5</v></c><c"
          + " t='inlineStr'><is><t>a</t></is></c></row>";
  private static final byte[] SIGNS = "\",;\t\n\r\\{}[]:<>/&'-.09eE \0".getBytes(UTF_8);
  private static final int TRIES = Integer.getInteger("fuzz.tries", 60);

  /** Makes a file of a text that has been spoilt, or spoils the file that it makes. */
  private interface Packer {
    byte[] pack(UnaryOperator<byte[]> spoil) throws IOException;
  }

  static Stream<Arguments> kinds() {
    Format csv = Parsing.csv(COLUMNS);
    Format json = Parsing.json(COLUMNS);
    Format sheet = Xlsx.of(null, Parsing.named("v string"), true, null, null);
    Stream<Arguments> compressed =
        Stream.of("gz", "zstd", "bzip2", "xz")
            .map(
                kind ->
                    kind(
                        kind,
                        csv,
                        spoil -> spoil.apply(Packed.compress(kind, CSV.getBytes(UTF_8)))));
    return Stream.concat(
        compressed,
        Stream.of(
            kind("csv", csv, spoil -> spoil.apply(CSV.getBytes(UTF_8))),
            kind(
                "tsv",
                new TabSeparated(Column.listOf("v string, n float"), false),
                spoil -> spoil.apply("a\t1.5\né\t\n".getBytes(UTF_8))),
            kind("lines", json, spoil -> spoil.apply((JSON + "\n").repeat(3).getBytes(UTF_8))),
            kind(
                "array",
                json,
                spoil -> spoil.apply(("[" + JSON + "," + JSON + "]").getBytes(UTF_8))),
            kind(
                "frames",
                json,
                spoil ->
                    spoil.apply(
                        ("event: message\ndata: " + JSON + "\n\n").repeat(2).getBytes(UTF_8))),
            kind("zip", csv, spoil -> spoil.apply(Packed.zip("a.csv", CSV, "b.csv", CSV))),
            kind(
                "tar",
                csv,
                spoil -> spoil.apply(Arrays.copyOf(Packed.tar("a".repeat(120), CSV), 2048))),
            kind(
                "workbook",
                sheet,
                spoil -> spoil.apply(Packed.workbook("", "<si><t>v</t></si>", CELLS))),
            kind(
                "sheet",
                sheet,
                spoil ->
                    Packed.workbook(
                        "",
                        "<si><t>v</t></si>",
                        new String(spoil.apply(CELLS.getBytes(UTF_8)), UTF_8)))));
  }

  private static Arguments kind(String name, Format format, Packer packer) {
    return Arguments.of(name, format, packer);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("kinds")
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void aSpoiltFileIsReadOrRefused(String kind, Format format, Packer packer, @TempDir Path temp)
      throws IOException {
    assertThat(Parsing.results(format, packer.pack(bytes -> bytes))).isNotEmpty();
    for (int seed = 0; seed < TRIES; seed++) {
      Random random = new Random(seed);
      byte[] content = packer.pack(bytes -> spoil(bytes, random));
      RawContent sample =
          new RawContent(Files.write(temp.resolve("sample"), content), Parsing.PARQUET);

      assertThat(Parsing.outcome(format.columns(), format::parse, content))
          .as("seed %d", seed)
          .noneMatch(result -> result.contains("Exception"));
      Throwable refusal =
          Assertions.catchThrowable(
              () ->
                  Guess.of(sample, new Guess.Hints(null, null, Duration.ofMinutes(1)))
                      .columns(List.of()));
      if (refusal != null) {
        assertThat(refusal)
            .as("seed %d", seed)
            .isInstanceOfAny(SluiceException.class, IOException.class);
      }
    }
  }

  private static byte[] spoil(byte[] whole, Random random) {
    byte[] bytes = whole.clone();
    for (int edits = 1 + random.nextInt(3); edits > 0 && bytes.length > 0; edits--) {
      int at = random.nextInt(bytes.length);
      int to = Math.min(bytes.length, at + random.nextInt(12));
      switch (random.nextInt(5)) {
        case 0 -> bytes[at] = (byte) random.nextInt();
        case 1 ->
            bytes =
                Bytes.concat(Arrays.copyOf(bytes, at), Arrays.copyOfRange(bytes, to, bytes.length));
        case 2 ->
            bytes =
                Bytes.concat(
                    Arrays.copyOf(bytes, at),
                    new String(bytes, at, to - at, ISO_8859_1)
                        .repeat(random.nextInt(3000))
                        .getBytes(ISO_8859_1),
                    Arrays.copyOfRange(bytes, at, bytes.length));
        default -> bytes[at] = SIGNS[random.nextInt(SIGNS.length)];
      }
    }
    return bytes;
  }
}
