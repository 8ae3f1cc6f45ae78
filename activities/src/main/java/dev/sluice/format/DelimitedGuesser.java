package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the header and the types of a delimited file. */
final class DelimitedGuesser {
  /** The number of fields that most of the first lines have with a delimiter, and how many do. */
  private record Shape(char delimiter, int width, long lines) {}

  private DelimitedGuesser() {}

  static Guess guess(Path file) throws IOException {
    DelimitedText text = new DelimitedText(file, null);
    List<String> head = text.head();
    Shape shape =
        DelimitedText.DELIMITERS
            .chars()
            .mapToObj(delimiter -> shape(head, (char) delimiter))
            .filter(found -> found.width() > 1 && found.lines() > Math.min(1, head.size() - 1))
            .max(Comparator.comparing(Shape::lines).thenComparing(Shape::width))
            .orElse(new Shape(DelimitedText.NO_DELIMITER, 1, 0));
    long fullest =
        IntStream.range(0, head.size()).mapToLong(i -> filled(head, i, shape)).max().orElse(0);
    if (fullest == 0) {
      return new Guess(Map.of(), List.of(), List.of());
    }
    int start =
        IntStream.range(0, head.size())
            .filter(i -> 2 * filled(head, i, shape) > fullest)
            .findFirst()
            .orElseThrow();
    List<String> first = DelimitedText.fieldsAt(head, start, shape.delimiter());
    boolean header =
        2
                * first.stream()
                    .filter(field -> isTyped(field) && !isYearAmongYears(field, first))
                    .count()
            < Math.max(1, filled(head, start, shape));
    long firstRecord = start + 1L;

    List<TypeGuess> types = Stream.generate(TypeGuess::new).limit(first.size()).toList();
    forEachField(
        text,
        firstRecord,
        shape,
        header ? first : List.of(),
        (place, field) -> types.get(place).see(field));
    ValueParser spelling = new ValueParser(Conventions.UNSTATED, shape.delimiter() == ';');
    forEachField(
        text,
        firstRecord,
        shape,
        header ? first : List.of(),
        (place, field) -> spelling.observe(types.get(place).type(), field));

    List<Guess.Field> fields =
        IntStream.range(0, first.size())
            .filter(place -> !header || !first.get(place).isEmpty())
            .mapToObj(
                place ->
                    new Guess.Field(
                        header ? first.get(place) : "column_" + (place + 1),
                        types.get(place).type()))
            .toList();
    Map<String, String> settings = new LinkedHashMap<>(Map.of("type", "csv"));
    if (!header) {
      settings.put("header", "false");
    }
    Optional.ofNullable(spelling.shown().decimal())
        .filter(Conventions.Decimal.COMMA::equals)
        .ifPresent(mark -> settings.put("decimal", Values.label(mark)));
    Optional.ofNullable(spelling.shown().dateOrder())
        .ifPresent(order -> settings.put("date_order", Values.label(order)));
    List<String> doubts = new ArrayList<>(doubts(file, fields, header, spelling.shown()));
    if (!header) {
      doubts.add(
          "line %d was taken for a record, and the file to have no header: %s. If it has one, remove 'header: false' and name the columns."
              .formatted(firstRecord, Words.clip(head.get(start), 80)));
    }
    return new Guess(settings, fields, doubts);
  }

  private static Shape shape(List<String> head, char delimiter) {
    return IntStream.range(0, head.size())
        .mapToObj(i -> DelimitedText.fieldsAt(head, i, delimiter).size())
        .filter(width -> width > 1)
        .collect(Collectors.groupingBy(width -> width, Collectors.counting()))
        .entrySet()
        .stream()
        .map(count -> new Shape(delimiter, count.getKey(), count.getValue()))
        .max(Comparator.comparing(Shape::lines).thenComparing(Shape::width))
        .orElse(new Shape(delimiter, 1, 0));
  }

  private static long filled(List<String> head, int index, Shape shape) {
    List<String> fields = DelimitedText.fieldsAt(head, index, shape.delimiter());
    return fields.size() == shape.width()
        ? fields.stream().filter(field -> !field.isEmpty()).count()
        : 0;
  }

  /** A table can have a column for each year. */
  private static boolean isYearAmongYears(String field, List<String> fields) {
    return field.matches("(19|20)\\d\\d")
        && IntStream.of(-1, 1)
            .anyMatch(step -> fields.contains(String.valueOf(Integer.parseInt(field) + step)));
  }

  private static boolean isTyped(String field) {
    TypeGuess guess = new TypeGuess();
    guess.see(field);
    return guess.type() != Column.Type.STRING;
  }

  private static void forEachField(
      DelimitedText text,
      long from,
      Shape shape,
      List<String> header,
      BiConsumer<Integer, String> visitor)
      throws IOException {
    text.read(
        from,
        shape.delimiter(),
        record -> {
          List<String> fields = record.fields();
          if (fields != null && fields.size() == shape.width() && !fields.equals(header)) {
            IntStream.range(0, fields.size())
                .forEach(place -> visitor.accept(place, fields.get(place)));
          }
        });
  }

  /** Parses the file as a run would, to learn now what would stop that. */
  private static List<String> doubts(
      Path file, List<Guess.Field> fields, boolean header, Conventions shown) throws IOException {
    List<NamedColumn> named =
        fields.stream()
            .map(
                field ->
                    new NamedColumn(
                        new Column(field.heading(), field.type()), field.heading(), false))
            .toList();
    try {
      new Delimited(named, header, null, null, shown).parse(file, RecordSink.NONE);
      return List.of();
    } catch (SluiceException e) {
      return List.of(e.getMessage());
    }
  }
}
