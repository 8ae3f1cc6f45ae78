package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TabSeparatedTest {
  private static final Format FORMAT =
      new TabSeparated(Column.listOf("id integer, name string, score float"), false);
  private static final String CLEAN = "1\tSão Paulo\t0.5\n2\t\t\n";
  private static final List<String> PARSED = List.of("1: 1\tSão Paulo\t0.5", "2: 2\t\t");

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void aByteOrderMarkTellsTheEncoding(String charset) throws IOException {
    assertThat(parse(("\uFEFF" + CLEAN).getBytes(Charset.forName(charset)))).isEqualTo(PARSED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\r\n", "\r", "\r\r\n"})
  void anyLineEndingGivesTheSameRecords(String ending) throws IOException {
    assertThat(parse(CLEAN.replace("\n", ending).getBytes(UTF_8))).isEqualTo(PARSED);
  }

  @Test
  void blankLinesAndAMissingLastEndingChangeNoRecord() throws IOException {
    assertThat(parse("\n1\ta\t\n\t\t\n \n2\tb\t".getBytes(UTF_8)))
        .containsExactly("2: 1\ta\t", "5: 2\tb\t");
    assertThat(parse(new byte[0])).isEmpty();
  }

  @Test
  void aQuoteIsDataAndAnInvalidByteIsReplacedOnlyOnRequest() throws IOException {
    byte[] content = "1\t\"open\t1\n2\tcaf\u00e9\0\t2\n".getBytes(ISO_8859_1);

    assertThat(parse(content).get(1)).contains("2 is bad", "'encoding'");
    assertThat(Parsing.results(new TabSeparated(FORMAT.columns(), false, null, 3, UTF_8), content))
        .containsExactly("1: 1\t\"\"\"open\"\t1.0", "2: 2\tcaf\uFFFD\uFFFD\t2.0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1,a                      | expected 3 columns, found 2
          1,a,2,                   | expected 3 columns, found 4
          many,a,2                 | id is not a whole number: 'many'
          1.5,a,2                  | id is not a whole number: '1.5'
          0x10,a,2                 | id is not a whole number: '0x10'
          -,a,2                    | id is not a whole number: '-'
          9223372036854775808,a,2  | id is not a whole number: '9223372036854775808'
          1,a,NaN                  | score is not a number: 'NaN'
          1,a,1e999                | score is not a number: '1e999'
          1,a,42#.5                | score is not a number: '42#.5'
          """)
  void aMalformedLineGetsItsReason(String line, String reason) throws IOException {
    assertThat(parse(line.replace(',', '\t').getBytes(UTF_8)))
        .containsExactly("1 is bad: " + reason);
  }

  @Test
  void numbersMayBePaddedOrHaveAnExponent() throws IOException {
    assertThat(parse(" +7.0 \ta\t.5e1\n".getBytes(UTF_8))).containsExactly("1: 7\ta\t5.0");
  }

  @Test
  void aLongLineIsReadAndOnePastTheLimitIsRefused() throws IOException {
    String name = "x".repeat(2 << 20);
    assertThat(parse(("1\t" + name + "\t\n").getBytes(UTF_8)))
        .containsExactly("1: 1\t" + name + "\t");

    assertThatThrownBy(() -> parse(("1\ta\t\n" + name.repeat(9)).getBytes(UTF_8)))
        .hasMessageContaining("line 2 is longer than the limit of 16 MiB");
  }

  @Provide
  Arbitrary<List<String>> lines() {
    Arbitrary<String> field = Arbitraries.strings().withChars("01-.\"\\e é\u00ff\r").ofMaxLength(3);
    return field
        .list()
        .ofMinSize(2)
        .ofMaxSize(4)
        .map(fields -> "7" + String.join("\t", fields))
        .list()
        .ofMaxSize(20);
  }

  @Property(seed = "2")
  void everyLineIsEitherARecordOrMalformed(@ForAll("lines") List<String> lines) throws IOException {
    List<String> parsed =
        parse(lines.stream().map(line -> line + "\n").collect(joining()).getBytes(ISO_8859_1));

    assertThat(parsed.stream().map(result -> Integer.valueOf(result.split("[: ]")[0])))
        .containsExactlyElementsOf(IntStream.rangeClosed(1, lines.size()).boxed().toList());
  }

  private static List<String> parse(byte[] content) throws IOException {
    return Parsing.results(FORMAT, content);
  }
}
