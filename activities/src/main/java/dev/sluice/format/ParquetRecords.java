package dev.sluice.format;

import dev.sluice.support.Json;
import dev.sluice.warehouse.Column;
import java.math.BigDecimal;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A Parquet file's columns, found by name. A row's position stands for its line. */
public record ParquetRecords(List<NamedColumn> named, Conventions.@Nullable DateOrder dateOrder)
    implements Format {
  @Override
  public List<Column> columns() {
    return named.stream().map(NamedColumn::column).toList();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) {
    int[] places = NamedColumn.locate(named, headings(file));
    ValueParser spelling =
        new ValueParser(new Conventions(Conventions.Decimal.POINT, dateOrder), false);
    List<Column> columns = columns();
    AtomicLong position = new AtomicLong();
    file.parquet()
        .read(
            file.path(),
            row ->
                spelling.convert(
                    position.incrementAndGet(),
                    columns,
                    IntStream.of(places)
                        .mapToObj(place -> place == NamedColumn.ABSENT ? "" : text(row.get(place)))
                        .toList(),
                    sink));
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
