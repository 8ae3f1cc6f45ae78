package dev.sluice.format;

import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One sheet of an Excel workbook. Its rows are read as those of a delimited file are, and a row's
 * number stands for its line.
 *
 * @param sheet its name; if absent, the first that is not hidden, unless that is a cover sheet
 */
public record Xlsx(@Nullable String sheet, Delimited table) implements Format {
  private static final int SHEETS_TRIED = 5;

  /** A cell's number is written with a point, and a row ends at its last value. */
  public static Xlsx of(
      @Nullable String sheet,
      List<NamedColumn> named,
      boolean header,
      Conventions.@Nullable DateOrder order,
      Totals.@Nullable Treatment totals) {
    return new Xlsx(
        sheet,
        new Delimited(
            named,
            header,
            ',',
            null,
            new Conventions(Conventions.Decimal.POINT, order),
            1,
            totals));
  }

  static DelimitedText text(Path file, @Nullable String sheet) {
    return new DelimitedText(
        (member, lines) -> {
          try (XlsxBook book = new XlsxBook(file)) {
            book.read(sheet, lines);
          }
        },
        null);
  }

  @Override
  public List<Column> columns() {
    return table.columns();
  }

  @Override
  public boolean allowsBlankFile() {
    return false;
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    table.parse(text(file.path(), chosenSheet(file.path())), sink, true);
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    table.originals(text(file.path(), chosenSheet(file.path())), lines, consumer);
  }

  /**
   * Only a sheet that names none of the columns is passed over. One that lacks some must fail, and
   * not give way to another.
   */
  private @Nullable String chosenSheet(Path file) throws IOException {
    Headings headings = new Headings(table.named());
    return sheet != null || !table.header()
        ? sheet
        : firstSheet(
            file,
            head ->
                IntStream.range(0, head.size())
                    .anyMatch(i -> headings.countAmong(DelimitedText.fieldsAt(head, i, ',')) > 0));
  }

  /** Returns the first visible sheet whose first rows pass a test, if the workbook has several. */
  static @Nullable String firstSheet(Path file, Predicate<List<String>> test) throws IOException {
    List<String> names;
    try (XlsxBook book = new XlsxBook(file)) {
      names = book.visibleSheets();
    }
    for (String name :
        names.size() < 2
            ? List.<String>of()
            : names.subList(0, Math.min(names.size(), SHEETS_TRIED))) {
      AtomicBoolean passes = new AtomicBoolean();
      boolean unused =
          Deadline.completes(
              () ->
                  text(file, name)
                      .read(
                          (member, head) -> {
                            passes.set(test.test(head));
                            throw new Deadline.Reached();
                          }));
      if (passes.get()) {
        return name;
      }
    }
    return null;
  }
}
