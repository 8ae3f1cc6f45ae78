package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A column that a file names.
 *
 * @param heading what the file calls it. Case, spaces and punctuation do not count.
 * @param optional whether a file may lack it, and so give NULL
 * @param position its place in a line, from 1, where no heading of its own tells that; else 0
 */
public record NamedColumn(Column column, String heading, boolean optional, int position) {
  static final int ABSENT = -1;

  private static final Pattern NOT_A_LETTER = Pattern.compile("[^\\p{L}\\p{N}]");

  public NamedColumn(Column column, String heading, boolean optional) {
    this(column, heading, optional, 0);
  }

  /** Returns what must be equal in two spellings of one heading. */
  public static String essence(String heading) {
    StringBuilder ascii = new StringBuilder(heading.length());
    int i = 0;
    for (; i < heading.length() && heading.charAt(i) < 0x80; i++) {
      if (Character.isLetterOrDigit(heading.charAt(i))) {
        ascii.append(Character.toLowerCase(heading.charAt(i)));
      }
    }
    if (i == heading.length() && !ascii.isEmpty()) {
      return ascii.toString();
    }
    String letters =
        NOT_A_LETTER.matcher(Normalizer.normalize(heading, Normalizer.Form.NFKC)).replaceAll("");
    return letters.isEmpty() ? heading.strip() : letters.toLowerCase(Locale.ROOT);
  }

  /** Returns where each column is among the headings, and refuses a file that lacks one. */
  static int[] locate(List<NamedColumn> columns, List<String> headings) {
    Map<String, List<Integer>> places =
        IntStream.range(0, headings.size())
            .boxed()
            .collect(Collectors.groupingBy(i -> essence(headings.get(i))));
    return columns.stream()
        .mapToInt(
            column ->
                column.position > 0
                    ? column.position - 1
                    : column.among(
                        headings, places.getOrDefault(essence(column.heading), List.of())))
        .toArray();
  }

  /** Stored fingerprints are hashes of this text. */
  @Override
  public String toString() {
    return "NamedColumn[column=%s, heading=%s, optional=%s%s]"
        .formatted(column, heading, optional, position > 0 ? ", position=" + position : "");
  }

  private int among(List<String> headings, List<Integer> places) {
    int[] alike = places.stream().mapToInt(Integer::intValue).toArray();
    int[] found =
        alike.length < 2
            ? alike
            : IntStream.of(alike).filter(i -> headings.get(i).equals(heading)).toArray();
    if (found.length == 1) {
      return found[0];
    }
    if (alike.length > 1) {
      throw SluiceException.permanent(
          "it has more than one column '"
              + heading
              + "'. Give the column's 'position', or rename one in the file.");
    }
    if (!optional) {
      throw SluiceException.permanent(
          "it has no column '%s', only %s. Set the column's 'heading', or 'optional: true'."
              .formatted(heading, Words.clip(String.join(", ", headings), 300)));
    }
    return ABSENT;
  }
}
