package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A column that a file names.
 *
 * @param heading what the file calls it. Case, spaces and punctuation do not count.
 * @param optional whether a file may lack it, and so give NULL
 */
public record NamedColumn(Column column, String heading, boolean optional) {
  static final int ABSENT = -1;

  private static final Pattern NOT_A_LETTER = Pattern.compile("[^\\p{L}\\p{N}]");

  /** Returns what must be equal in two spellings of one heading. */
  public static String essence(String heading) {
    String letters =
        NOT_A_LETTER.matcher(Normalizer.normalize(heading, Normalizer.Form.NFKC)).replaceAll("");
    return letters.isEmpty() ? heading.strip() : letters.toLowerCase(Locale.ROOT);
  }

  /** Returns where each column is among the headings, and refuses a file that lacks one. */
  static int[] locate(List<NamedColumn> columns, List<String> headings) {
    return columns.stream().mapToInt(column -> column.locate(headings)).toArray();
  }

  boolean isAmong(List<String> headings) {
    return headings.stream().map(NamedColumn::essence).anyMatch(essence(heading)::equals);
  }

  private int locate(List<String> headings) {
    int[] alike =
        IntStream.range(0, headings.size())
            .filter(i -> essence(headings.get(i)).equals(essence(heading)))
            .toArray();
    int[] found =
        alike.length < 2
            ? alike
            : IntStream.of(alike).filter(i -> headings.get(i).equals(heading)).toArray();
    if (found.length == 1) {
      return found[0];
    }
    if (alike.length > 1) {
      throw SluiceException.permanent(
          "it has more than one column '" + heading + "'. Rename one in the file.");
    }
    if (!optional) {
      throw SluiceException.permanent(
          "it has no column '%s', only %s. Set the column's 'heading', or 'optional: true'."
              .formatted(heading, Words.clip(String.join(", ", headings), 300)));
    }
    return ABSENT;
  }
}
