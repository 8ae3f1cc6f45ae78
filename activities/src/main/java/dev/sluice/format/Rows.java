package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a source that knows its columns, as raw keeps them: tab-separated text in the form
 * that {@link RecordWriter} describes, under a header of names and types. A row with a line break,
 * and one that was rejected, is # and a JSON object.
 *
 * @param columns none if the source declares none. They are then those of all its files together.
 */
public record Rows(List<Column> columns) implements Format {
  public static final String EXTENSION = ".tsv.zst";
  static final char ESCAPE = '#';
  static final String TEXT = "text";
  static final String REASON = "reason";

  private static final String LIST = "list of ";

  public static boolean isOpen(Format format) {
    return format instanceof Rows && format.columns().isEmpty();
  }

  /** Reads a type, which can be that of a list. */
  public static Column column(String name, String type) {
    return type.startsWith(LIST)
        ? Column.declared(name, type.substring(LIST.length())).asList()
        : Column.declared(name, type);
  }

  public static String header(List<Column> columns) {
    return columns.stream()
        .map(column -> column.name() + " " + column.typeLabel())
        .collect(joining("\t"));
  }

  public static List<Column> ofHeader(String header) {
    if (!header.matches("(?s)[a-z]\\w* [a-z].*")) {
      throw SluiceException.permanent("it is not a file of rows that Sluice wrote.");
    }
    return Stream.of(header.split("\t"))
        .map(field -> field.split(" ", 2))
        .map(words -> column(Values.name(words[0]), words[1]))
        .toList();
  }

  public static List<Column> columnsOf(Path file) throws IOException {
    StringBuilder first = new StringBuilder();
    boolean unused =
        Deadline.completes(
            () ->
                Lines.read(
                    file,
                    (number, bytes, offset, length) -> {
                      first.append(Lines.text(bytes, offset, length));
                      throw new Deadline.Reached();
                    }));
    return ofHeader(first.toString());
  }

  /** Returns the columns of both, each in a type that holds the values of both. */
  public static List<Column> union(List<Column> some, List<Column> more) {
    Map<String, Column> all = new LinkedHashMap<>();
    Iterables.concat(some, more).forEach(column -> all.merge(column.name(), column, Rows::wider));
    return List.copyOf(all.values());
  }

  private static Column wider(Column one, Column other) {
    if (holds(one, other) || holds(other, one)) {
      return holds(one, other) ? one : other;
    }
    if (digits(one) != null && digits(other) != null && !one.list() && !other.list()) {
      Column.Digits first = requireNonNull(digits(one));
      Column.Digits second = requireNonNull(digits(other));
      int scale = Math.max(first.scale(), second.scale());
      int precision = Math.max(first.whole(), second.whole()) + scale;
      if (precision <= Column.Digits.USUAL.precision()) {
        return Column.numeric(one.name(), new Column.Digits(precision, scale));
      }
    }
    return new Column(one.name(), Column.Type.STRING);
  }

  private static Column.@Nullable Digits digits(Column column) {
    return switch (column.type()) {
      case INTEGER -> new Column.Digits(19, 0);
      case NUMERIC -> column.digitsOrUsual();
      default -> null;
    };
  }

  /** Tells whether every value of {@code given}, as a file has it, is one of {@code wanted} too. */
  private static boolean holds(Column wanted, Column given) {
    if (wanted.equals(given) || (wanted.type() == Column.Type.STRING && !wanted.list())) {
      return true;
    }
    Column.Digits digits = digits(given);
    return wanted.list() == given.list()
        && ((wanted.type() == Column.Type.NUMERIC
                && digits != null
                && wanted.digitsOrUsual().holds(digits))
            || (wanted.type() == Column.Type.TIMESTAMP && given.type() == Column.Type.DATE));
  }

  /** Refuses rows that lack a declared column, or have it in another type. */
  public void requireIn(List<Column> given) {
    List<String> names = given.stream().map(Column::name).toList();
    for (Column wanted : columns) {
      if (!names.contains(wanted.name())) {
        throw SluiceException.permanent(
            "it has no column '" + wanted.name() + "'. " + Words.suggest(wanted.name(), names));
      }
    }
    int[] unused = placesIn(given);
  }

  /** A file from before a column was added gives it nulls. */
  private int[] placesIn(List<Column> given) {
    List<String> names = given.stream().map(Column::name).toList();
    int[] places = columns.stream().mapToInt(wanted -> names.indexOf(wanted.name())).toArray();
    for (int i = 0; i < places.length; i++) {
      if (places[i] >= 0 && !holds(columns.get(i), given.get(places[i]))) {
        throw SluiceException.permanent(
            "its column '%s' is %s, which the declared %s cannot hold. Declare it as %2$s or as string, and cast it in a model."
                .formatted(
                    columns.get(i).name(),
                    given.get(places[i]).typeLabel(),
                    columns.get(i).typeLabel()));
      }
    }
    return places;
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    List<Column> given = columnsOf(file.path());
    int[] places = placesIn(given);
    boolean asItIs =
        columns.isEmpty() || Arrays.equals(places, IntStream.range(0, given.size()).toArray());
    RecordSink records = asItIs ? sink : new Picker(places, given.size(), sink);
    Lines.read(
        file.path(),
        (number, bytes, offset, length) -> {
          if (number == 1) {
            return;
          }
          if (length == 0 || bytes[offset] != ESCAPE) {
            records.record(number, bytes, offset, length);
            return;
          }
          Map<String, String> escaped =
              Json.readMap(new String(bytes, offset + 1, length - 1, UTF_8));
          if (escaped.containsKey(REASON)) {
            sink.malformed(number, escaped.get(REASON));
          } else {
            byte[] fields = requireNonNull(escaped.get(TEXT)).getBytes(UTF_8);
            records.record(number, fields, 0, fields.length);
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    Lines.read(
        file.path(),
        (number, bytes, offset, length) -> {
          if (lines.get(Math.toIntExact(number))) {
            String text = Lines.text(bytes, offset, length);
            consumer.accept(
                number,
                text.indexOf(ESCAPE) == 0
                    ? requireNonNull(Json.readMap(text.substring(1)).get(TEXT))
                    : text);
          }
        });
  }

  /** Hands on some of each record's fields, in another order. */
  private static final class Picker implements RecordSink {
    private final int[] places;
    private final int[] starts;
    private final RecordSink sink;
    private final RecordBuffer out = new RecordBuffer();

    Picker(int[] places, int width, RecordSink sink) {
      this.places = places;
      this.starts = new int[width + 1];
      this.sink = sink;
    }

    @Override
    public void record(long line, byte[] fields, int offset, int length) {
      int count = 0;
      boolean quoted = false;
      starts[count++] = offset;
      for (int i = offset; i < offset + length; i++) {
        quoted ^= fields[i] == '"';
        if (fields[i] == '\t' && !quoted) {
          starts[count++] = i + 1;
        }
      }
      starts[count] = offset + length + 1;
      out.clear();
      for (int place : places) {
        if (place >= 0) {
          out.add(fields, starts[place], starts[place + 1] - 1);
        }
        out.add('\t');
      }
      out.sendTo(sink, line);
    }

    @Override
    public void malformed(long line, String reason) {
      sink.malformed(line, reason);
    }
  }
}
