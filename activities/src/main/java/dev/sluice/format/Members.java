package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.io.FilenameUtils;

/** Chooses among the members of one archive, and remembers those that it left out. */
final class Members {
  /** What macOS adds to an archive. */
  private static final Pattern LITTER =
      Pattern.compile("(?s)__MACOSX/.*|(.*/)?(\\.DS_Store|\\._[^/]*)");

  private static final Pattern DOCUMENT =
      Pattern.compile(
          "(?is)(.*/)?((read[-_"
              + " ]?me[^/.]*|licen[cs]e|copying|changelog)(\\.(txt|rst))?|[^/]*\\.(md|pdf|docx?|html?|png|jpe?g))");
  private static final int NAMES_SHOWN = 10;

  private final List<String> patterns;
  private final List<String> leftOut = new ArrayList<>();
  private boolean any;

  Members(List<String> patterns) {
    this.patterns = patterns;
  }

  static boolean isDocument(String name) {
    return DOCUMENT.matcher(name).matches();
  }

  static boolean matches(String pattern, String name) {
    return FilenameUtils.wildcardMatch(name, pattern)
        || FilenameUtils.wildcardMatch(name.substring(name.lastIndexOf('/') + 1), pattern);
  }

  boolean takes(String name) {
    if (LITTER.matcher(name).matches()) {
      return false;
    }
    boolean wanted =
        patterns.isEmpty()
            ? !isDocument(name)
            : patterns.stream().anyMatch(pattern -> matches(pattern, name));
    if (!wanted && leftOut.size() < NAMES_SHOWN) {
      leftOut.add(Words.clip(name, 100));
    }
    any |= wanted;
    return wanted;
  }

  /** An archive of which nothing was read must not pass for an empty one. */
  void end() {
    if (!any && !leftOut.isEmpty()) {
      throw SluiceException.permanent(
          "%s. It holds: %s. Choose among them with the format's 'members'."
              .formatted(
                  patterns.isEmpty()
                      ? "it holds only documents"
                      : "none of its members matches " + String.join(" or ", patterns),
                  String.join(", ", leftOut)));
    }
  }
}
