package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Where a delimited file's table starts, and what parts its fields.
 *
 * @param index that of the header, or else of the first record
 * @param usualWidth the number of fields that most of the first records have
 */
record TableStart(int index, char delimiter, List<String> fields, int usualWidth) {
  /** Returns nothing for a file that is blank. */
  static Optional<TableStart> find(Delimited format, List<String> head) {
    List<Integer> lines =
        IntStream.range(0, head.size())
            .filter(index -> !head.get(index).isBlank())
            .boxed()
            .toList();
    if (lines.isEmpty()) {
      return Optional.empty();
    }
    char[] delimiters =
        (format.delimiter() == null
                ? DelimitedText.NO_DELIMITER + DelimitedText.DELIMITERS
                : format.delimiter().toString())
            .toCharArray();
    return Optional.of(
        format.header()
            ? header(format, head, lines, delimiters)
            : firstRecord(format, head, lines, delimiters));
  }

  /**
   * The line that names the most columns shows the delimiter. Any line above the first header is a
   * title.
   */
  private static TableStart header(
      Delimited format, List<String> head, List<Integer> lines, char[] delimiters) {
    Headings headings = new Headings(format.named());
    int best = 0;
    char delimiter = delimiters[0];
    long most = 0;
    for (int index : lines) {
      for (int i = 0; i < delimiters.length && most < headings.count(); i++) {
        List<String> fields = DelimitedText.fieldsAt(head, index, delimiters[i]);
        long found = headings.countAmong(fields);
        if (found > most) {
          best = index;
          delimiter = delimiters[i];
          most = found;
        }
      }
    }
    if (most == 0) {
      throw SluiceException.permanent(
          "none of its first %d lines names any of the columns. The first is: %s. Check the columns, or set 'header: false'."
              .formatted(DelimitedText.HEAD_LINES, Words.clip(head.get(lines.get(0)), 200)));
    }
    int first = 0;
    while (first < best
        && !headings.isAnotherHeader(DelimitedText.fieldsAt(head, first, delimiter))) {
      first++;
    }
    return at(head, first, delimiter);
  }

  /** The delimiter is that which gives the most lines a field for each column. */
  private static TableStart firstRecord(
      Delimited format, List<String> head, List<Integer> lines, char[] delimiters) {
    char best = delimiters[0];
    long most = 0;
    for (char delimiter : delimiters) {
      long fitting =
          lines.stream()
              .filter(
                  index ->
                      DelimitedText.fieldsAt(head, index, delimiter).size()
                          == format.named().size())
              .count();
      if (fitting > most) {
        best = delimiter;
        most = fitting;
      }
    }
    return at(head, lines.get(0), best);
  }

  private static TableStart at(List<String> head, int index, char delimiter) {
    Map<Integer, Long> widths =
        IntStream.range(index + 1, head.size())
            .filter(line -> !head.get(line).isBlank())
            .mapToObj(line -> DelimitedText.fieldsAt(head, line, delimiter).size())
            .collect(Collectors.groupingBy(width -> width, TreeMap::new, Collectors.counting()));
    int usual =
        widths.entrySet().stream()
            .max(Map.Entry.comparingByValue())
            .map(Map.Entry::getKey)
            .orElse(0);
    return new TableStart(index, delimiter, DelimitedText.fieldsAt(head, index, delimiter), usual);
  }
}
