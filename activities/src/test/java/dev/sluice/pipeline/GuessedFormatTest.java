package dev.sluice.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.format.Format;
import dev.sluice.format.Guess;
import dev.sluice.format.RawContent;
import dev.sluice.format.RecordSink;
import dev.sluice.support.Section;
import dev.sluice.warehouse.ParquetReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is guessed from a sample loads that sample whole, and changes no value. */
class GuessedFormatTest {
  @TempDir Path temp;

  /** A ~ ends a line of the sample, and a record of what is loaded. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          a,b,c~n,O,x,~s,R,y,                          | a:string b:string c:string      | n O x~s R y          | a,b,c
          a,b,~n,O~s,R                                 | a:string b:string               | n O~s R              | a,b
          a,b,c~n,O~s,R~e,P,x                          | a:string b:string c:string      | n O ~s R ~e P x      | min_columns
          `# Till, all shops~# In EUR~shop,n~a,1`      | shop:string n:integer           | a 1                  | comments
          `# Till, all~shop,city~a,Oslo`               | shop:string city:string         | a Oslo               | comments
          Till export, all shops~shop,n~a,1~b,2        | shop:string n:integer           | a 1~b 2              | title
          Date,2025-01-15~~shop,n~a,1~b,2              | shop:string n:integer           | a 1~b 2              | title
          `#,shop~1,a~2,b`                             | column:integer shop:string      | 1 a~2 b              | header
          north,Oslo,5~south,Rome,6                    | column_1:string column_2:string column_3:integer | north Oslo 5~south Rome 6 | no header
          land,2024~no,5.5~it,6.5                      | land:string column_2024:float   | no 5.5~it 6.5        | land,2024
          "","n"~"a",1~"b",2                           | column_1:string n:integer       | a 1~b 2              | no heading
          "x","y"~"r1",1,2~"r2",3,4                    | column_1:string x:integer y:integer | r1 1 2~r2 3 4    | no heading
          a,a,~1,2,x~3,4,y                             | a:integer a_2:integer column_3:string | 1 2 x~3 4 y    | no heading
          day,n~2025-01-13,10~2025-01-14,20~Total,30   | day:date n:integer              | 2025-01-13 10~2025-01-14 20 | totals
          shop,n~a,10~b,20~,30                         | shop:string n:integer           | a 10~b 20            | totals
          shop,n~Shell,10~Esso,20~Total,31             | shop:string n:integer           | Shell 10~Esso 20~Total 31 | header
          code,n~008.40,1~8.4,2                        | code:string n:integer           | 008.40 1~8.4 2       | 008.40
          v,n~1.10,1~1.9,2                             | v:string n:integer              | 1.10 1~1.9 2         | versions
          price,n~1.10,1~1.9,2                         | price:float n:integer           | 1.10 1~1.9 2         | header
          a,n~98765432109876543.21,1                   | a:numeric n:integer             | 98765432109876543.21 1 | round
          a,n~0.333333333333333333,1                   | a:numeric(38,18) n:integer      | 0.333333333333333333 1 | round
          a,n~0.30000000000000004,1                    | a:float n:integer               | 0.30000000000000004 1 | header
          a,b,c~"$1,200.50",(30.25),12.5%              | a:float b:float c:float         | 1200.5 -30.25 0.125  | 0.125
          a,n~$5,1~€6,2                                | a:string n:integer              | $5 1~€6 2            | $ and €
          a,n~"1,234",1~5,2                            | a:integer n:integer             | 1234 1~5 2           | 1,234 is read as 1234
          p;l~2,5;52.520                               | p:float l:float                 | 2.5 52520.0          | 52.520 is read as 52520
          `#,a~#1,x~#2,y`                              | column:string a:string          | `#1 x~#2 y`          | header
          c,n,r~Shell,1,100~BP,2,250~Total,3,420       | c:string n:integer r:integer    | Shell 1 100~BP 2 250~Total 3 420 | label of totals
          shop,n~a,1000~b,2000~c,3000~Total,6001       | shop:string n:integer           | a 1000~b 2000~c 3000 | totals
          place~Rome, Italy~Oslo, Norway~Monaco        | place:string                    | Rome, Italy~Oslo, Norway~Monaco | place
          id,s~1,a~s,id~b,2                            | id:integer s:string             | 1 a~2 b              | header
          a,n~03/04/2025,1                             | a:string n:integer              | 03/04/2025 1         | date_order
          a,t,f~9999-12-31,13:30:00,-inf               | a:date t:time f:float           | 9999-12-31 13:30:00 -Infinity | header
          {"l":{"a.b":"x"},"n":NaN}~{"n":1.5}          | l_a_b:string n:float            | x ~ 1.5              |
          {"u":18446744073709551615}~{"u":1}           | u:numeric                       | 18446744073709551615~1 | round
          {"o":1}~{"o":{"p":2}}                        | o:string                        | 1~"{""p"":2}"        | kept whole
          {"n":2,"data":{"rows":[{"a":1},{"a":2}]}}    | a:integer                       | 1~2                  | beside it: n
          """)
  void aSampleLoadsWhole(String sample, String columns, String records, String note)
      throws IOException {
    RawContent file =
        new RawContent(
            Files.writeString(temp.resolve("sample"), sample.replace('~', '\n')),
            ParquetReader.NONE);
    Guess guess = Guess.of(file, new Guess.Hints(null, null, Duration.ofMinutes(1)));
    Format format = FormatReader.of(guess, "sample");
    List<String> loaded = new ArrayList<>();

    format.parse(
        file,
        new RecordSink() {
          @Override
          public void record(long line, byte[] fields, int offset, int length) {
            loaded.add(new String(fields, offset, length, UTF_8).replace('\t', ' '));
          }

          @Override
          public void malformed(long line, String reason) {
            loaded.add(reason);
          }
        });

    assertThat(
            format.columns().stream()
                .map(column -> column.name() + ":" + column.typeLabel())
                .collect(joining(" ")))
        .isEqualTo(columns);
    assertThat(String.join("~", loaded)).isEqualTo(records);
    assertThat(guess.notes().toString()).contains(Objects.toString(note, "[]"));
  }

  /**
   * A model's fingerprint has this text in it, so another would make the tables of the last release
   * stale.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          csv     | Delimited[named=[NamedColumn[column=COLUMN, heading=n, optional=false]], header=true, delimiter=null, encoding=null, conventions=Conventions[decimal=null, dateOrder=null]]
          tsv     | TabSeparated[columns=[COLUMN], header=false, headerField=null, fewestColumns=1]
          json    | JsonRecords[fields=[JsonField[column=COLUMN, paths=[n]]], under=[]]
          parquet | ParquetRecords[named=[NamedColumn[column=COLUMN, heading=n, optional=false]], dateOrder=null]
          """)
  void aFormatKeepsItsText(String type, String text) {
    assertThat(FormatReader.builtIn(Section.parse("", "{type: " + type + ", columns: {n: float}}")))
        .hasToString(text.replace("COLUMN", "Column[name=n, type=FLOAT, list=false]"));
  }
}
