package dev.sluice.status;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.regex.Pattern;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;

/**
 * A workbook of one sheet. Text is never a formula, and a number with more digits than a cell keeps
 * is written as text.
 */
public final class XlsxWriter implements RowSink {
  private static final int MOST_ROWS = 1 << 20;
  private static final int MOST_COLUMNS = 1 << 14;
  private static final int MOST_LETTERS = 32_767;
  private static final int DIGITS_OF_A_CELL = 15;
  private static final int ROWS_IN_MEMORY = 1000;

  /** Excel counts the days before this one wrongly, or not at all. */
  private static final LocalDate FIRST_DAY = LocalDate.of(1900, 3, 1);

  /** What XML cannot hold, and what would be read as the escape for that. */
  private static final Pattern TO_ESCAPE =
      Pattern.compile("[\\x00-\\x08\\x0b-\\x1f\\ufffe\\uffff]|_(?=x\\p{XDigit}{4}_)");

  private final Workbook book;
  private final Worksheet sheet;
  private int row;

  public XlsxWriter(OutputStream out) {
    this.book = new Workbook(out, "Sluice", null);
    this.sheet = book.newWorksheet("Result");
  }

  @Override
  public void columns(List<String> names) {
    if (names.size() > MOST_COLUMNS) {
      throw tooLarge(Words.count(MOST_COLUMNS, "column"));
    }
    for (int i = 0; i < names.size(); i++) {
      sheet.width(i, Math.max(20, Math.min(60, names.get(i).length() + 2)));
    }
    sheet.freezePane(0, 1);
    accept(Row.of(names.toArray()));
  }

  @Override
  public void accept(Row values) {
    if (row == MOST_ROWS) {
      throw tooLarge(Words.count(MOST_ROWS, "row"));
    }
    for (int column = 0; column < values.values().size(); column++) {
      Object value = values.get(column);
      if (value != null) {
        write(column, value);
      }
    }
    if (++row % ROWS_IN_MEMORY == 0) {
      try {
        sheet.flush();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  public void finish() throws IOException {
    book.finish();
  }

  private void write(int column, Object value) {
    if (value instanceof Boolean flag) {
      sheet.value(row, column, flag);
    } else if (value instanceof Number number && fitsACell(number)) {
      sheet.value(row, column, number);
    } else if (value instanceof LocalDate day && !day.isBefore(FIRST_DAY)) {
      sheet.value(row, column, day);
      sheet.style(row, column).format("yyyy-mm-dd").set();
    } else if (value instanceof Instant time
        && !LocalDate.ofInstant(time, ZoneOffset.UTC).isBefore(FIRST_DAY)) {
      sheet.value(row, column, LocalDateTime.ofInstant(time, ZoneOffset.UTC));
      sheet.style(row, column).format("yyyy-mm-dd hh:mm:ss").set();
    } else {
      String text = ResultWriter.text(value);
      if (text.length() > MOST_LETTERS) {
        throw tooLarge(Words.count(MOST_LETTERS, "character") + " in a cell");
      }
      sheet.inlineString(
          row,
          column,
          TO_ESCAPE
              .matcher(text)
              .replaceAll(letter -> "_x%04X_".formatted((int) letter.group().charAt(0))));
    }
  }

  private static boolean fitsACell(Number number) {
    if (number instanceof Double || number instanceof Float) {
      return Double.isFinite(number.doubleValue());
    }
    BigDecimal exact = new BigDecimal(number.toString()).stripTrailingZeros();
    return Math.max(exact.precision(), exact.precision() - exact.scale()) <= DIGITS_OF_A_CELL;
  }

  private static SluiceException tooLarge(String limit) {
    return SluiceException.invalid(
        "A sheet holds " + limit + " at most. Select less, or write CSV or Parquet.");
  }
}
