package dev.sluice.format;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the first lines of a sample show: the delimiter, where the table starts, and whether it has
 * a header.
 *
 * @param start the index of the header, or else of the first record
 * @param header empty if there is none
 * @param hasSubheader whether the line under the header has words where later ones have values, as
 *     one of units does
 */
record Sketch(
    char delimiter, int start, List<String> header, int usualWidth, boolean hasSubheader) {
  private static final Pattern YEAR = Pattern.compile("(19|20)\\d\\d");
  private static final Pattern COMMENT = Pattern.compile("(?is)(#|//).*|\"?sep=.\"?");
  private static final int ROWS_COMPARED = 10;

  private record Line(int index, String text, List<String> fields, boolean isComment) {
    long filled() {
      return fields.stream().filter(field -> !field.isEmpty()).count();
    }
  }

  /** Returns nothing for lines that are all blank. */
  static Optional<Sketch> of(List<String> head, @Nullable Character stated) {
    char delimiter = stated != null ? stated : delimiter(head);
    List<Line> lines = lines(head, delimiter);
    if (lines.isEmpty()) {
      return Optional.empty();
    }
    int first = firstFull(lines);
    int at =
        IntStream.range(first + 1, lines.size())
            .filter(i -> isLabels(lines, i) && lines.get(i).filled() >= lines.get(first).filled())
            .limit(1)
            .filter(i -> isTitle(lines, first, i))
            .findFirst()
            .orElse(first);
    if (isHeader(lines, at)) {
      Line header = lines.get(at);
      return Optional.of(
          new Sketch(
              delimiter,
              header.index(),
              header.fields(),
              usualWidth(lines.subList(Math.min(at + 1, lines.size() - 1), lines.size())),
              at + 1 < lines.size() && isLabels(lines, at + 1)));
    }
    return Optional.of(
        new Sketch(delimiter, lines.get(0).index(), List.of(), usualWidth(lines), false));
  }

  /** It is the one that parts the most lines, and then the most evenly. */
  private static char delimiter(List<String> head) {
    record Score(char delimiter, long parted, long even, int width) {}
    return DelimitedText.DELIMITERS
        .chars()
        .mapToObj(
            letter -> {
              List<Line> all =
                  lines(head, (char) letter).stream().filter(line -> !line.isComment()).toList();
              List<Line> parted = all.stream().filter(line -> line.fields().size() > 1).toList();
              int width = usualWidth(parted);
              // A single column can have commas, as in "Rome, Italy".
              boolean prose =
                  letter == ','
                      && parted.size() < all.size()
                      && all.get(0).fields().size() == 1
                      && parted.stream()
                          .allMatch(
                              line ->
                                  line.text().contains(", ")
                                      && line.fields().stream().noneMatch(Sketch::isTyped))
                      && width == 2;
              return new Score(
                  (char) letter,
                  (parted.size() > 1 && !prose) || all.size() == 1 ? parted.size() : 0,
                  parted.stream().filter(line -> line.fields().size() == width).count(),
                  width);
            })
        .filter(score -> score.parted() > 0)
        .max(
            Comparator.comparing((Score score) -> score.parted() + score.even())
                .thenComparing(Score::width))
        .map(Score::delimiter)
        .orElse(DelimitedText.NO_DELIMITER);
  }

  private static List<Line> lines(List<String> head, char delimiter) {
    List<Line> lines = new ArrayList<>();
    // Where nearly every line starts with a #, that is a part of its first field.
    List<String> filled = head.stream().filter(text -> !text.isBlank()).toList();
    boolean hasComments = filled.stream().skip(1).anyMatch(COMMENT.asMatchPredicate().negate());
    for (int index = 0; index < head.size(); ) {
      String text = head.get(index);
      Line line =
          new Line(
              index,
              text,
              DelimitedText.fieldsAt(head, index, delimiter),
              hasComments && COMMENT.matcher(text).matches());
      if (line.filled() > 0) {
        lines.add(line);
      }
      // A row of a sheet is one line, whatever its cells hold.
      index +=
          line.text().contains("\n")
              ? 1
              : 1
                  + (int)
                      line.fields().stream()
                          .flatMapToInt(String::chars)
                          .filter(letter -> letter == '\n')
                          .count();
    }
    return lines;
  }

  private static int usualWidth(List<Line> lines) {
    return lines.stream()
        .collect(
            Collectors.groupingBy(
                line -> line.fields().size(), TreeMap::new, Collectors.counting()))
        .entrySet()
        .stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  /**
   * Passes over comments, and over titles, which fill few of a table's fields. A header can start
   * with a # too.
   */
  private static int firstFull(List<Line> lines) {
    long fullest =
        lines.stream().filter(line -> !line.isComment()).mapToLong(Line::filled).max().orElse(0);
    int width = usualWidth(lines.stream().filter(line -> !line.isComment()).toList());
    for (int i = 0; i < lines.size(); i++) {
      Line line = lines.get(i);
      boolean lacksOnlyFirst = line.fields().get(0).isEmpty() && line.filled() == width - 1;
      boolean isRemark =
          line.isComment()
              && i + 1 < lines.size()
              && (lines.get(i + 1).isComment()
                  || line.fields().size() < width
                  || (isHeader(lines, i + 1)
                      && !line.fields().get(0).equals("#")
                      && !(line.text().matches("#\\w\\S*")
                          && line.fields().size() == width
                          && !isLabels(lines, i + 1))));
      if (!isRemark && (2 * line.filled() > fullest || lacksOnlyFirst)) {
        return i;
      }
    }
    return 0;
  }

  /**
   * Tells whether a full line is only a title, given a later one that labels the columns below it.
   */
  private static boolean isTitle(List<Line> lines, int first, int labels) {
    Line line = lines.get(first);
    Line header = lines.get(labels);
    boolean prose =
        (line.text().contains(", ") && !header.text().contains(", "))
            || line.fields().get(0).matches(".*:( .*)?");
    boolean setApart =
        header.index() > lines.get(labels - 1).index() + 1 && !isLabels(lines, first);
    return (prose
            && (labels == first + 1
                || !isLabels(lines, first)
                || line.fields().size() != header.fields().size()))
        || setApart
        || (line.filled() < header.filled()
            && !line.fields().get(0).isEmpty()
            && (labels == first + 1 || !isLabels(lines, first)));
  }

  /** Tells whether a line is all words, and has one above a column of numbers or dates. */
  private static boolean isLabels(List<Line> lines, int at) {
    return typedFields(lines, at).isEmpty() && hasWordOverValues(lines, at);
  }

  private static boolean isHeader(List<Line> lines, int at) {
    List<Integer> typed = typedFields(lines, at);
    boolean mostlyWords = 2L * typed.size() < lines.get(at).filled();
    return typed.isEmpty()
        || (mostlyWords
            && (hasWordOverValues(lines, at)
                || typed.stream().noneMatch(place -> isTypedBelow(lines, at, place))));
  }

  private static boolean hasWordOverValues(List<Line> lines, int at) {
    List<String> fields = lines.get(at).fields();
    List<Integer> typed = typedFields(lines, at);
    return IntStream.range(0, fields.size())
        .anyMatch(
            place ->
                !ValueParser.isNoValue(fields.get(place))
                    && !typed.contains(place)
                    && isTypedBelow(lines, at, place));
  }

  /** A table can have a column for each year. */
  private static List<Integer> typedFields(List<Line> lines, int at) {
    List<String> fields = lines.get(at).fields();
    return IntStream.range(0, fields.size())
        .filter(place -> isTyped(fields.get(place)))
        .filter(
            place ->
                !YEAR.matcher(fields.get(place)).matches() || !isHeadingOfAYear(lines, at, place))
        .boxed()
        .toList();
  }

  private static boolean isHeadingOfAYear(List<Line> lines, int at, int place) {
    List<String> fields = lines.get(at).fields();
    List<String> below = below(lines, at, place);
    return below.isEmpty()
        ? IntStream.of(-1, 1)
            .anyMatch(
                step -> fields.contains(String.valueOf(Integer.parseInt(fields.get(place)) + step)))
        : 2 * below.stream().filter(YEAR.asMatchPredicate()).count() <= below.size();
  }

  private static boolean isTypedBelow(List<Line> lines, int at, int place) {
    List<String> below = below(lines, at, place);
    return 2 * below.stream().filter(Sketch::isTyped).count() >= Math.max(1, below.size());
  }

  private static List<String> below(List<Line> lines, int at, int place) {
    return lines.stream()
        .skip(at + 1L)
        .limit(ROWS_COMPARED)
        .filter(line -> place < line.fields().size())
        .map(line -> line.fields().get(place))
        .filter(field -> !ValueParser.isNoValue(field))
        .toList();
  }

  private static boolean isTyped(String field) {
    if (field.chars().noneMatch(Character::isDigit)) {
      return field.equalsIgnoreCase("true") || field.equalsIgnoreCase("false");
    }
    return PlainValues.isDigits(field)
        || !WrittenNumbers.readings(field).isEmpty()
        || !WrittenTimes.readings(field).isEmpty();
  }
}
