package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Json;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The quick way through a file gives the rows, line numbers and quarantine that the careful way
 * does.
 */
class TwoPathsTest {
  private static final String COLUMNS =
      "i integer, s string, f float, n numeric(6,2), d date, t timestamp, b boolean";

  /** For each column, its usual spelling and then others, good and bad. */
  private static final List<List<String>> VALUES =
      Stream.of(
              "7|-12|007|-0|1.0|1.5|1,234|1e3|+3|9223372036854775807|9223372036854775808|NA|-|x|2025|Total",
              "a|é|a b| a |\u3000a|a\u2003|a,b|a;b|a\"b|a\tb|a\nb|a\\b|s|NULL|\u007f|😀|a\0b",
              "1.25|-0.0|1.234|1,234|1,5|0.123|12345.678|1.|.5|1e-7|NaN|Infinity|$5|(2.5)|5%|0.1234567890123456789|123456789012345678.9",
              "1.25|9999.99|10000|1.255|1.250|00001.5|-3|1,25",
              "2025-01-15|2024-02-29|2025-02-29|0000-01-01|0001-01-01|9999-12-31|2025-13-01|15/01/2025|01/02/2025|1/15/25|20250115|2025-01-15"
                  + " 00:00:00|2025-01-15T01:00",
              "2025-01-15"
                  + " 10:00:00|2025-01-15T10:00:00Z|2025-01-15T10:00:00.123456Z|2025-01-15T10:00:00.1234567|2025-01-15T10:00:00+05:30|2025-01-15"
                  + " 23:00:00-14:00|2025-01-15 24:00:00|2025-01-15 10:00:60|2025-01-15|15.01.2025"
                  + " 10:00:00|01/02/2025 10:00:00|9999-12-31"
                  + " 23:59:59|9999-12-31T23:59:59-01:00|1500-03-01 10:00:00+01:00|0001-01-01"
                  + " 00:00:00|1736899200|2025-01-15 10:00:00.",
              "true|false|TRUE|yes|1|maybe")
          .map(values -> List.of(values.split("\\|", -1)))
          .toList();

  private static String value(Random random, int column) {
    List<String> values = VALUES.get(column);
    return random.nextInt(20) == 0
        ? ""
        : values.get(random.nextInt(4) > 0 ? 0 : random.nextInt(values.size()));
  }

  @Property(seed = "16", tries = 400)
  void ofDelimitedText(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    String delimiter = List.of(",", ";", "\t").get(random.nextInt(3));
    String header = String.join(delimiter, "i", "s", "f", "n", "d", "t", "b") + "\n";
    StringBuilder text = new StringBuilder(header);
    for (int line = random.nextInt(12); line >= 0; line--) {
      text.append(
              IntStream.range(0, 7)
                  .mapToObj(column -> value(random, column))
                  .map(
                      field ->
                          random.nextInt(field.matches("[-\\w.: ]*") ? 8 : 2) == 0
                              ? '"' + field.replace("\"", "\"\"") + '"'
                              : field)
                  .collect(joining(delimiter)))
          .append(
              List.of("\n", "\n", "\n", "\r\n", "\n\n", delimiter + "\n", " \n", "\n" + header)
                  .get(random.nextInt(8)));
    }
    byte[] content = text.toString().getBytes(random.nextInt(5) == 0 ? Decoder.WESTERN : UTF_8);
    Delimited format = Parsing.csv(COLUMNS);

    assertThat(Parsing.outcome(format.columns(), format::parse, content))
        .as(text.toString())
        .isEqualTo(
            Parsing.outcome(
                format.columns(),
                (file, sink) -> format.parse(DelimitedText.of(file, null), sink, false),
                content));
  }

  @Property(seed = "16", tries = 400)
  void ofJsonLines(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    List<String> extras =
        List.of(
            "\"x\": [1, {\"i\": 2}, null]",
            "\"i\": 5",
            "\"o\": {\"p.q\": \"r\"}",
            "\"o.p\": {\"q\": 1.50}",
            "\"o\": {\"p\": {\"q\": [true]}}",
            "\"o\": 3",
            "\"\\u0069\": 9",
            "\"x\": 01",
            "\"x\": \"\\q\"",
            "\"x\": 1e999999999999",
            "\"x\": tru",
            "");
    StringBuilder text = new StringBuilder("{\"i\": 1}\n");
    for (int line = random.nextInt(12); line >= 0; line--) {
      List<String> members = new ArrayList<>();
      for (int column = 0; column < 7; column++) {
        String value = value(random, column);
        boolean bare =
            value.matches("[-\\d.e]+|true|false|NaN|Infinity")
                && !value.matches("\\d+-.*")
                && random.nextInt(6) > 0;
        members.add(
            '"'
                + "isfndtb".substring(column, column + 1)
                + "\":"
                + (bare ? value : Json.writeRecord(value)));
      }
      random
          .ints(random.nextInt(3), 0, extras.size())
          .forEach(extra -> members.add(extras.get(extra)));
      Collections.shuffle(members, random);
      text.append(
          members.stream()
              .skip(random.nextInt(3))
              .collect(joining(", ", "{", random.nextInt(20) == 0 ? "}}\n" : "} \n")));
    }
    List<JsonField> fields = new ArrayList<>(Parsing.json(COLUMNS).fields());
    fields.add(new JsonField(new Column("inner", Column.Type.STRING), List.of("o.p.q", "x")));
    fields.add(new JsonField(new Column("whole", Column.Type.STRING), List.of(JsonField.WHOLE)));
    JsonRecords format = new JsonRecords(fields, List.of());
    byte[] content = text.toString().getBytes(UTF_8);

    assertThat(Parsing.results(format, content))
        .as(text.toString())
        .isEqualTo(
            Parsing.results(
                format.columns(), (file, sink) -> format.parse(file, sink, false), content));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          string         | ['a', '', null]                                          | true
          string         | [{a: [1]}, null]                                         | true
          float          | [0.1::float, 'nan', '-inf', '-0.0']                      | true
          float          | [9007199254740993]                                       | true
          numeric        | [18446744073709551615::ubigint]                          | true
          numeric(38,18) | [0.333333333333333333::decimal(38,18)]                   | true
          numeric        | [0.333333333333333333::decimal(38,18)]                   | false
          integer        | [18446744073709551615::ubigint]                          | false
          date           | [date '9999-12-31', null]                                | true
          date           | [date 'infinity']                                        | false
          timestamp      | [timestamp_ns '2025-01-15 10:00:00.123456']              | true
          timestamp      | [timestamptz '1969-12-31 23:59:59.5+01', null]           | true
          time           | [time '13:30:00.25']                                     | true
          bytes          | ['\\x00a\\x5C\\xFF'::blob, '']                           | true
          """)
  void ofParquet(String type, String values, boolean isOffered, @TempDir Path temp)
      throws IOException {
    Path file = temp.resolve("file.parquet");
    try (DuckSession session = Parsing.DUCK_DB.session()) {
      session.writeParquet("select unnest(" + values + ") as v", file);
    }
    Format format = new ParquetRecords(Parsing.named("v " + type), null);
    List<String> parsed = Parsing.results(format, Files.readAllBytes(file));

    Optional<Format.Verbatim> verbatim =
        format.verbatim(new RawContent(file, Parsing.PARQUET), Parsing.LINE);

    assertThat(verbatim.map(offer -> List.copyOf(Parsing.read(offer.records()).values())))
        .isEqualTo(Optional.of(parsed).filter(unused -> isOffered));
    assertThat(parsed.get(0).contains("is bad")).isEqualTo(!isOffered);
  }
}
