package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.Row;
import java.io.IOException;
import java.nio.charset.Charset;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class DelimitedTest {
  private static final List<NamedColumn> COLUMNS =
      Column.listOf("order_id integer, shop string, amount float, sold_on date").stream()
          .map(column -> new NamedColumn(column, column.name(), false))
          .toList();
  private static final String HEADER = "order_id,shop,amount,sold_on\n";
  private static final String CLEAN =
      HEADER + "1,Café €,1234.5,2025-01-15\n2,\"two\nlines, \"\"quoted\"\"\",0.25,2025-02-01\n";
  private static final List<String> RECORDS =
      List.of(
          "1\tCafé €\t1234.5\t2025-01-15", "2\t\"two\nlines, \"\"quoted\"\"\"\t0.25\t2025-02-01");

  static List<String> spellings() {
    return List.of(
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.strip(),
        "Sales, \"January\nsep=,\n,,,\n" + CLEAN.replace("\n2,", "\n\n,,,\n2,") + "\n\n",
        CLEAN.replace(HEADER, "\"Order ID\", SHOP ,Amount,SoldOn\n"),
        CLEAN.replace("\n2,", "\n" + HEADER + "2,"),
        CLEAN.replace("on\n", "on,,\n").replace("15\n", "15,,\n"),
        "sold_on;amount;note;shop;order_id\n"
            + "15.01.2025;1.234,50;x;Café €;1\n"
            + "01.02.2025;0,25;;\"two\n"
            + "lines, \"\"quoted\"\"\";2\n",
        CLEAN.replace(",", "\t").replace("lines\t", "lines,"),
        CLEAN.replace("1234.5", "\"1,234.50\""),
        CLEAN.replace("1234.5", "1\u202f234.5"),
        dated("15/01/2025", "01/02/2025"),
        dated("1/15/25", "2/1/25"),
        dated("2025/1/15", "20250201"),
        dated("15-Jan-25", "\"February 1st, 2025\""),
        dated("2025-01-15 00:00:00", "2/1/2025 12:00 AM").replace("2025-01-15 00", "1/15/2025 0"));
  }

  private static String dated(String first, String second) {
    return CLEAN.replace("2025-01-15", first).replace("2025-02-01", second);
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void aFileAsPeopleSaveItGivesTheCleanRecords(String text) throws IOException {
    assertThat(records(Conventions.UNSTATED, text.getBytes(UTF_8))).isEqualTo(RECORDS);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16BE, true",
    "UTF-16LE, false",
    "windows-1252, false"
  })
  void soDoesAnyUsualEncoding(String charset, boolean marked) throws IOException {
    assertThat(
            records(
                Conventions.UNSTATED,
                ((marked ? "\uFEFF" : "") + CLEAN).getBytes(Charset.forName(charset))))
        .isEqualTo(RECORDS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          1,a,1,03/04/2025                   | line 2, column sold_on: '03/04/2025' can have its day or its month first | date_order
          1,a,1,13/01/2025~2,a,1,01/13/2025~3,a,1,01/02/2025 | the file has both kinds | date_order
          1,a,"1,234",2025-01-01             | '1,234' can have a decimal mark or a thousands mark | decimal
          1,a,1.659,~2,a,1.729,~3,a,"1,5",   | '1.659' can have a decimal mark or a thousands mark | decimal
          1,a,1,25-01-15                     | '25-01-15' can have its year first or last | date_order
          1,a,1,"2025-01-01~2,b,1,2025-01-01 | at line 2 is never closed | Mend
          """)
  void whatCouldBeMisreadIsRefusedWithItsCauseAndTheWayOut(String lines, String cause, String fix) {
    assertThatThrownBy(
            () ->
                records(Conventions.UNSTATED, (HEADER + lines.replace('~', '\n')).getBytes(UTF_8)))
        .hasMessageContainingAll(cause, fix);
  }

  @Test
  void aSettingSettlesADoubtUnlessTheFileGoesAgainstIt() throws IOException {
    Conventions stated =
        new Conventions(Conventions.Decimal.COMMA, Conventions.DateOrder.DAY_FIRST);
    String doubtful = HEADER + "1,a,\"1,234\",03/04/2025\n";

    assertThat(records(stated, doubtful.getBytes(UTF_8)))
        .containsExactly("1\ta\t1.234\t2025-04-03");
    assertThatThrownBy(() -> records(stated, (doubtful + "2,a,1,03/14/2025").getBytes(UTF_8)))
        .hasMessageContaining("go against the setting day_first");
  }

  @Test
  void aStrayByteIsReplacedOnlyIfTheEncodingIsStated() throws IOException {
    byte[] content = (HEADER + "1,Café ?,NaN,\n").getBytes(UTF_8);
    content[content.length - 7] = (byte) 0xFF;

    assertThat(records(Conventions.UNSTATED, content))
        .singleElement()
        .asString()
        .contains("2 is bad", "stray byte", "'encoding'");
    assertThat(
            Parsing.results(
                new Delimited(COLUMNS, true, null, UTF_8, Conventions.UNSTATED), content))
        .containsExactly("2: 1\tCafé \uFFFD\t\t");
  }

  @ParameterizedTest
  @CsvSource({"GBK, 男, 女", "windows-1251, Да, Мир", "Shift_JIS, 東京都, 大阪"})
  void anotherScriptNeedsItsEncodingAndIsThenReadWhole(String charset, String first, String second)
      throws IOException {
    byte[] content =
        ("v,n\n" + second + ",1\n" + first + ",2\n").getBytes(Charset.forName(charset));
    Delimited stated =
        new Delimited(
            Parsing.named("v string"), true, null, Charset.forName(charset), Conventions.UNSTATED);

    assertThatThrownBy(() -> Parsing.results(Parsing.csv("v string"), content))
        .hasMessageContaining("'encoding'");
    assertThat(Parsing.results(stated, content)).containsExactly("2: " + second, "3: " + first);
  }

  @Test
  void aRowOfTotalsIsSetAsideUntilASettingDecides() throws IOException {
    String report = "shop,n\na,1\nb,2\nSubtotal,3\nTotal,4\nc,1\nGrand total,8\n";
    Function<Totals.Treatment, Format> with =
        totals ->
            new Delimited(
                Parsing.named("shop string, n integer"),
                true,
                null,
                null,
                Conventions.UNSTATED,
                0,
                totals);

    assertThat(Parsing.results(with.apply(null), report))
        .filteredOn(result -> result.contains("'totals'"))
        .map(result -> result.charAt(0))
        .containsExactly('4', '7');
    assertThat(Parsing.results(with.apply(Totals.Treatment.SKIP), report))
        .containsExactly("2: a\t1", "3: b\t2", "5: Total\t4", "6: c\t1");
    assertThat(Parsing.results(with.apply(Totals.Treatment.KEEP), report))
        .hasSize(6)
        .noneMatch(result -> result.contains("bad"));
  }

  @Test
  void amountsTimesAndBytesKeepTheirValues() throws IOException {
    assertThat(
            Parsing.results(
                Parsing.csv("a numeric, t time, b bytes, j json"),
                "a,t,b,j\n\"($1,200)\",1:30 pm,AP8=,[1]\n-$0.5,00:00:00.5,\\x00,2\n€5,,,\n1,,,{\n"))
        .containsExactly(
            "2: -1200\t13:30:00\t00ff\t[1]",
            "3: -0.5\t00:00:00.5\t00\t2",
            "4 is bad: a is '€5', but earlier amounts are in $. Read it as string",
            "5 is bad: j is not of type json: '{'");
  }

  @Test
  void filesThatWereJoinedKeepTheirOwnHeaders() throws IOException {
    List<NamedColumn> columns = new ArrayList<>(COLUMNS.subList(0, 3));
    columns.add(new NamedColumn(new Column("coupon", Column.Type.STRING), "coupon", true));
    String joined = "order_id,shop,amount\n1,a,5\nnote,amount,order_id,coupon,shop\nn,7,2,X,b\n";

    assertThat(
            Parsing.results(
                new Delimited(columns, true, null, null, Conventions.UNSTATED),
                joined.getBytes(UTF_8)))
        .containsExactly("2: 1\ta\t5.0\t", "4: 2\tb\t7.0\tX");
  }

  @Test
  void aStrayDelimiterOrAShortFirstLineCostsThatLineAlone() throws IOException {
    assertThat(
            records(
                Conventions.UNSTATED, (HEADER + "1,a,5,\n2,a,12,50,\n3,a,7,\n").getBytes(UTF_8)))
        .containsExactly("1\ta\t5.0\t", "3 is bad: expected 4 columns, found 5", "3\ta\t7.0\t");
    assertThat(
            Parsing.results(
                new Delimited(COLUMNS, false, null, null, Conventions.UNSTATED),
                "1,a\n2,b,5,\n".getBytes(UTF_8)))
        .containsExactly("1 is bad: expected 4 columns, found 2", "2: 2\tb\t5.0\t");
  }

  @Test
  void aMissingColumnAndAnotherScriptAreRefused() {
    assertThatThrownBy(
            () -> records(Conventions.UNSTATED, CLEAN.replace("amount", "total").getBytes(UTF_8)))
        .hasMessageContainingAll("no column 'amount'", "total");
    assertThatThrownBy(
            () ->
                records(
                    Conventions.UNSTATED,
                    CLEAN.replace("Café", "Москва").getBytes(Charset.forName("windows-1251"))))
        .hasMessageContainingAll("line 2", "'encoding'");
  }

  @Test
  void aBadRecordIsSetAsideAndTheNextIsRead() throws IOException {
    String lines = "1.5,a,1,\n1.23457E+15,a,1,\n1,\"a\"b,1,\n1,a\n1,a,NA,2025-02-30\n7,NA,NA,\n";

    assertThat(Parsing.results(format(Conventions.UNSTATED), (HEADER + lines).getBytes(UTF_8)))
        .containsExactly(
            "2 is bad: order_id is not of type integer: '1.5'",
            "3 is bad: order_id is not of type integer: '1.23457E+15'",
            "4 is bad: text follows a closing quote mark. Inside quotes, write a quote mark twice",
            "5 is bad: expected 4 columns, found 2",
            "6 is bad: sold_on is not of type date: '2025-02-30'",
            "7: 7\tNA\t\t");
  }

  @Provide
  Arbitrary<List<Row>> tables() {
    return Combinators.combine(
            Arbitraries.longs(),
            Arbitraries.strings().withChars("a \",;|\t\né").ofMinLength(1).ofMaxLength(6),
            Arbitraries.doubles().between(-1e6, 1e6),
            Arbitraries.longs().between(0, 30_000))
        .as((id, shop, amount, day) -> Row.of(id, shop, amount, LocalDate.ofEpochDay(day)))
        .list()
        .ofMaxSize(8);
  }

  @Property(seed = "8", tries = 300)
  void whatIsWrittenInAnyDialectIsReadBack(
      @ForAll("tables") List<Row> rows, @ForAll boolean european) throws IOException {
    String delimiter = european ? ";" : ",";
    String text =
        HEADER.replace(",", delimiter)
            + rows.stream()
                .map(
                    row ->
                        String.join(
                                delimiter,
                                row.text(0),
                                '"' + row.text(1).replace("\"", "\"\"") + '"',
                                european ? row.text(2).replace('.', ',') : row.text(2),
                                european
                                    ? DateTimeFormatter.ofPattern("d.M.uuuu", Locale.ROOT)
                                        .format((LocalDate) row.get(3))
                                    : row.text(3))
                            + "\r\n")
                .collect(joining());

    assertThat(records(Conventions.UNSTATED, text.getBytes(UTF_8)))
        .isEqualTo(rows.stream().map(row -> new String(RecordWriter.encode(row), UTF_8)).toList());
  }

  private static Format format(Conventions conventions) {
    return new Delimited(COLUMNS, true, null, null, conventions);
  }

  private static List<String> records(Conventions conventions, byte[] content) throws IOException {
    return Parsing.results(format(conventions), content).stream()
        .map(result -> result.replaceFirst("^\\d+: ", ""))
        .toList();
  }
}
