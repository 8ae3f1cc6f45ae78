package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Makes records of the rows of one delimited file. Most files are read once. One is read again only
 * for a value with two readings, or for a row that looks like totals, since any other line may
 * settle those.
 */
final class RowConverter implements TableRows.Visitor {
  private final Delimited format;
  private final DelimitedText text;
  private final RecordSink sink;
  private final boolean quick;
  private final List<Column> columns;
  private final Column[] columnArray;
  private final RecordBuffer out = new RecordBuffer();
  private final Supplier<Evidence> evidence = Suppliers.memoize(this::survey);
  private final Supplier<Totals> totals = Suppliers.memoize(this::findTotals);
  private final boolean seeksTotals;
  private ValueParser spelling;
  private boolean semicolons;

  RowConverter(Delimited format, DelimitedText text, RecordSink sink, boolean quick) {
    this.format = format;
    this.text = text;
    this.sink = sink;
    this.quick = quick;
    this.columns = format.columns();
    this.columnArray = columns.toArray(Column[]::new);
    this.spelling = new ValueParser(format.conventions(), false, evidence);
    this.seeksTotals =
        format.totals() == Totals.Treatment.SKIP
            || (format.totals() == null
                && columns.stream().anyMatch(column -> column.type().isNumber()));
  }

  @Override
  public void beginTable(char delimiter) {
    semicolons = delimiter == ';';
    spelling = new ValueParser(format.conventions(), semicolons, evidence);
  }

  @Override
  public boolean plain(long line, PlainLine fields, int[] places) {
    if (!quick
        || (seeksTotals
            && Totals.mayBe(fields)
            && (totals.get().lines().contains(line) || totals.get().isOnlyLabelled(line)))) {
      return false;
    }
    out.clear();
    for (int i = 0; i < places.length; i++) {
      if (!fields.isEmpty(places[i]) && !add(columnArray[i], fields, places[i])) {
        return false;
      }
      out.add('\t');
    }
    out.sendTo(sink, line);
    return true;
  }

  private boolean add(Column column, PlainLine fields, int field) {
    if (column.type() == Column.Type.STRING) {
      fields.addText(field, out);
      return true;
    }
    byte[] bytes = fields.bytes();
    int from = fields.start(field);
    int to = fields.end(field);
    if (column.type().isNumber()
        ? addNumber(column, bytes, from, to)
        : PlainValues.add(column, bytes, from, to, out) || addLocalTime(column, bytes, from, to)) {
      return true;
    }
    String written = fields.text(field);
    if (ValueParser.isNoValue(written)) {
      return true;
    }
    Optional<?> value = spelling.tryValue(column, written.strip());
    value.ifPresent(out::addValue);
    return value.isPresent();
  }

  private boolean addNumber(Column column, byte[] bytes, int from, int to) {
    int mark = PlainValues.markOf(column, bytes, from, to);
    if (mark == PlainValues.NO_NUMBER
        || (PlainValues.mayPartThousands(bytes, from, mark, to)
            && !spelling.takesAsDecimal((char) bytes[mark]))) {
      return false;
    }
    out.add(bytes, from, mark);
    if (mark < to) {
      out.add('.');
      out.add(bytes, mark + 1, to);
    }
    return true;
  }

  /**
   * In a time such as 15/01/2025 13:30:00, only the date needs care, and that is the same in many
   * rows.
   */
  private boolean addLocalTime(Column column, byte[] bytes, int from, int to) {
    int clock = to - PlainValues.CLOCK_LENGTH;
    if (column.type() != Column.Type.TIMESTAMP
        || clock - from < 2
        || bytes[clock - 1] != ' '
        || PlainValues.endOfClock(bytes, clock, to) != to) {
      return false;
    }
    Optional<String> day = spelling.tryDay(new String(bytes, from, clock - 1 - from, UTF_8));
    if (day.isPresent()) {
      out.addValue(day.get());
      out.add(bytes, clock - 1, to);
      out.add('Z');
    }
    return day.isPresent();
  }

  @Override
  public void row(QuotedRecords.Entry record, List<String> picked) {
    boolean mayBeTotals = seeksTotals && Totals.mayBe(requireNonNull(record.fields()));
    if (mayBeTotals && totals.get().lines().contains(record.line())) {
      if (format.totals() == null) {
        sink.malformed(
            record.line(),
            "it looks like a row of totals. Set the format's 'totals' to skip or to keep");
      }
    } else if (mayBeTotals
        && format.totals() != null
        && totals.get().isOnlyLabelled(record.line())) {
      sink.malformed(
          record.line(), "it has the label of totals, but not the sums of the rows above it");
    } else {
      spelling.convert(record.line(), columns, picked, sink);
    }
  }

  @Override
  public void misfit(QuotedRecords.Entry record, String why) {
    sink.malformed(record.line(), why);
  }

  private Evidence survey() {
    Evidence found = new Evidence();
    readAgain(
        new TableRows.Visitor() {
          @Override
          public boolean plain(long line, PlainLine fields, int[] places) {
            for (int i = 0; i < places.length; i++) {
              if (columnArray[i].type() != Column.Type.STRING) {
                found.observe(columnArray[i], fields.text(places[i]));
              }
            }
            return true;
          }

          @Override
          public void row(QuotedRecords.Entry record, List<String> picked) {
            for (int i = 0; i < picked.size(); i++) {
              found.observe(columnArray[i], picked.get(i));
            }
          }
        });
    return found;
  }

  private Totals findTotals() {
    Totals found =
        new Totals(
            columns,
            new ValueParser(format.conventions(), semicolons, evidence),
            format.totals() == Totals.Treatment.SKIP);
    readAgain(found);
    return found;
  }

  private void readAgain(TableRows.Visitor visitor) {
    try {
      format.read(text, visitor);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
