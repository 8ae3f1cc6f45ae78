package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonRecordsTest {
  private static final List<JsonField> FIELDS =
      List.of(new JsonField(new Column("id", Column.Type.INTEGER), List.of("a.id")));

  @Property(seed = "9", tries = 100)
  void linesArraysAndWrappedArraysGiveTheSameRecords(@ForAll @Size(max = 9) List<Long> ids)
      throws IOException {
    List<String> objects = ids.stream().map(id -> "{\"a\": {\"id\": " + id + "}}").toList();
    List<String> expected =
        IntStream.range(0, ids.size()).mapToObj(i -> (i + 1) + ": " + ids.get(i)).toList();

    assertThat(parse(String.join("\r\n", objects))).isEqualTo(expected);
    assertThat(parse("\uFEFF [\n" + String.join(",\n", objects) + "]")).isEqualTo(expected);
    assertThat(parse("{\"n\": [1], \"data\": [" + String.join(",", objects) + "]}", "data"))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          DATE      | 20250115                    | 2025-01-15
          DATE      | "2025-01-15T00:00:00+01:00" | 2025-01-15
          DATE      | 44582400000                 | 1971-06-01
          TIMESTAMP | 1736899200                  | 2025-01-15T00:00:00Z
          DATE      | "15 Jan 2025"               | 2025-01-15
          TIMESTAMP | "01.02.2025 10:00"          | 2025-02-01T10:00:00Z
          INTEGER   | 12345678.0                  | 12345678
          NUMERIC   | 123456789.123456789         | 123456789.123456789
          STRING    | "Café"                      | Café
          """)
  void aValueKeepsItsMeaningInAFileOfWindows1252(Column.Type type, String written, String read)
      throws IOException {
    JsonRecords format =
        new JsonRecords(List.of(new JsonField(new Column("v", type), List.of("v"))), List.of());
    assertThat(
            Parsing.results(
                format, ("{\"v\": " + written + "}").getBytes(Charset.forName("windows-1252"))))
        .containsExactly("1: " + read);
  }

  @ParameterizedTest
  @ValueSource(strings = {"{\"v\": \"Новый\"}", "[{\"v\": \"Новый\"}]"})
  void anotherEncodingMustBeNamed(String text) throws IOException {
    Charset cyrillic = Charset.forName("windows-1251");
    JsonRecords format = Parsing.json("v string");

    assertThat(Parsing.outcome(format.columns(), format::parse, text.getBytes(cyrillic)))
        .singleElement()
        .asString()
        .contains("'encoding'");
    assertThat(
            Parsing.results(
                new JsonRecords(format.fields(), List.of(), cyrillic), text.getBytes(cyrillic)))
        .containsExactly("1: Новый");
  }

  @Test
  void pythonsNumbersAreTakenAndALongDecimalIsNotRounded() throws IOException {
    assertThat(
            Parsing.results(
                Parsing.json("f float, n numeric"),
                "[{\"f\": NaN}, {\"f\": -Infinity}, {\"n\": 0.1234567891}]"))
        .containsExactly(
            "1: \t", "2: -Infinity\t", "3 is bad: n is not of type numeric: 0.1234567891");
  }

  @Test
  void whatIsNoRecordIsSetAside() throws IOException {
    assertThat(parse("[7, {\"data\": []}, {\"a\": {\"id\": 1}}]"))
        .containsExactly(
            "1 is bad: not a JSON object", "2 is bad: it has none of the format's fields", "3: 1");
    assertThat(parse("{\"a\":".repeat(300)))
        .containsExactly("1 is bad: not valid JSON: it is nested deeper than the limit of 200");
  }

  @Test
  void anArrayThatIsCutShortOrPastALimitIsRefused() {
    assertThatThrownBy(() -> parse("[\n{\"a\": {\"id\": 1}},"))
        .hasMessageContaining("not valid JSON at line 2");
    assertThatThrownBy(() -> parse("[".repeat(100_000)))
        .hasMessageContaining("deeper than the limit of 200");
    assertThatThrownBy(() -> parse("[{\"a\": [" + "0,".repeat(9 << 20)))
        .hasMessageContaining("longer than the limit of 16 MiB");
  }

  private static List<String> parse(String text, String... under) throws IOException {
    return Parsing.results(new JsonRecords(FIELDS, List.of(under)), text.getBytes(UTF_8));
  }
}
