package dev.sluice.format;

import dev.sluice.support.Hashes;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A Parquet file's columns, found by name. A row's position stands for its line. */
public record ParquetRecords(List<NamedColumn> named, Conventions.@Nullable DateOrder dateOrder)
    implements Format {
  @Override
  public List<Column> columns() {
    return named.stream().map(NamedColumn::column).toList();
  }

  @Override
  public boolean allowsBlankFile() {
    return false;
  }

  @Override
  public Optional<Verbatim> verbatim(RawContent file, Column line) {
    List<String> headings = headings(file);
    Input.Records records =
        new Input.Records(
            Hashes.randomId(),
            file.path(),
            Stream.concat(columns().stream(), Stream.of(line)).toList(),
            0,
            IntStream.of(NamedColumn.locate(named, headings))
                .mapToObj(place -> place == NamedColumn.ABSENT ? "" : headings.get(place))
                .toList());
    return file.parquet().asRecords(records).stream()
        .mapToObj(count -> new Verbatim(records, count))
        .findAny();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) {
    List<Column> held = file.parquet().columns(file.path());
    int[] places = NamedColumn.locate(named, held.stream().map(Column::name).toList());
    for (int i = 0; i < places.length; i++) {
      if (places[i] != NamedColumn.ABSENT
          && isOverlong(held.get(places[i]))
          && named.get(i).column().type() != Column.Type.FLOAT) {
        throw SluiceException.permanent(
            "its column '%s' is a decimal of over 38 digits, which can be read only as a float. Write it with fewer, or as text."
                .formatted(held.get(places[i]).name()));
      }
    }
    ValueParser spelling =
        new ValueParser(
            new Conventions(Conventions.Decimal.POINT, dateOrder), false, Evidence::new);
    List<Column> columns = columns();
    AtomicLong position = new AtomicLong();
    file.parquet()
        .read(
            file.path(),
            row -> {
              List<String> fields = new ArrayList<>();
              for (int i = 0; i < places.length; i++) {
                String field = places[i] == NamedColumn.ABSENT ? "" : text(row.get(places[i]));
                boolean binary =
                    !field.isEmpty()
                        && columns.get(i).type() == Column.Type.BYTES
                        && held.get(places[i]).type() == Column.Type.BYTES;
                fields.add(binary ? WrittenBytes.fromEscaped(field) : field);
              }
              spelling.convert(position.incrementAndGet(), columns, fields, sink);
            });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer) {
    List<String> headings = headings(file);
    AtomicInteger position = new AtomicInteger();
    file.parquet()
        .read(
            file.path(),
            row -> {
              if (lines.get(position.incrementAndGet())) {
                Map<String, String> fields = new HashMap<>();
                IntStream.range(0, headings.size())
                    .forEach(i -> fields.put(headings.get(i), text(row.get(i))));
                consumer.accept(position.longValue(), Json.write(fields));
              }
            });
  }

  /** DuckDB gives the values of such a decimal as floats. */
  static boolean isOverlong(Column column) {
    return column.digitsOrUsual().precision() > Column.Digits.USUAL.precision();
  }

  private static List<String> headings(RawContent file) {
    return file.parquet().columns(file.path()).stream().map(Column::name).toList();
  }

  private static String text(@Nullable Object value) {
    if (value instanceof Double real && real.isNaN()) {
      return ""; // It is how pandas writes a missing number.
    }
    return value instanceof BigDecimal decimal
        ? decimal.toPlainString()
        : Objects.toString(value, "");
  }
}
