package dev.sluice.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class XlsxTest {
  private static final String HEADER =
      "<row r='1'><c r='A1' t='inlineStr'><is><t>A title</t></is></c></row><row r='3'><c r='B3'"
          + " t='s'><v>0</v></c></row>";
  private static final String TEXTS =
      "<si><t>v</t></si><si><r><t>Caf</t></r><r><t>é,"
          + " \"x_x0021_\"</t></r><rPh><t>guide</t></rPh></si>";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          date      |              | s='1'><v>45672</v>                    | 2025-01-15
          date      | date1904='1' | s='1'><v>44210</v>                    | 2025-01-15
          date      |              | s='1'><v>59</v>                       | 1900-02-28
          date      |              | s='1'><v>2958465</v>                  | 9999-12-31
          timestamp |              | s='2'><v>45672.562499999993</v>       | 2025-01-15T13:30:00Z
          timestamp |              | s='2'><v>45672.5625</v>               | 2025-01-15T13:30:00Z
          time      |              | s='4'><v>0.5625</v>                   | 13:30:00
          string    |              | s='3'><v>123</v>                      | 00123
          numeric   |              | ><f>0.1+0.2</f><v>0.30000000000000004</v> | 0.3
          float     |              | ><v>1.234</v>                         | 1.234
          integer   |              | ><v>1.2E+3</v>                        | 1200
          boolean   |              | t='b'><v>1</v>                        | true
          float     |              | t='e'><f>NA()</f><v>#N/A</v>          | ``
          string    |              | t='s'><v>1</v>                        | `"Café, ""x!""\"`
          """)
  void aCellKeepsItsValue(String type, String properties, String cell, String value)
      throws IOException {
    assertThat(Parsing.results(format(null, type), book(Objects.toString(properties, ""), cell)))
        .containsExactly("5: " + value);
  }

  @Test
  void aSheetCanBeNamed() throws IOException {
    assertThat(Parsing.results(format("old", "integer"), book("", ">"))).containsExactly("2: 7");
    assertThatThrownBy(() -> Parsing.results(format("Sale", "integer"), book("", ">")))
        .hasMessageContaining("Did you mean 'Sales'?");
  }

  @Test
  void whatHasNoValueOrIsPastALimitIsRefused() {
    assertRefused("><f>1+1</f>", "cell B5 has a formula with no saved value");
    assertRefused("t='str'><v>" + "x".repeat(17 << 20) + "</v>", "limit of 16 MiB");
    assertRefused(">" + "<x>".repeat(300), "nested deeper than the limit");
    assertRefused("/><c r='ZZZZZZZ5'><v>1</v>", "cell ZZZZZZZ5 is out of place");
    assertRefused("t='str'><v>&secret;</v>", "the workbook is damaged");
  }

  private static void assertRefused(String cell, String words) {
    assertThatThrownBy(() -> Parsing.results(format(null, "string"), book("", cell)))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining(words);
  }

  private static Format format(String sheet, String type) {
    return Xlsx.of(sheet, Parsing.named("v " + type), true, null, null);
  }

  static byte[] book(String properties, String cell) throws IOException {
    return Packed.workbook(
        properties, TEXTS, HEADER + "<row r='5'><c r='B5' " + cell + "</c></row>");
  }
}
