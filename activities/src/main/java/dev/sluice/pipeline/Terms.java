package dev.sluice.pipeline;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Chooses files by parts of their names. With no terms to include, every name is included. */
public record Terms(List<String> include, List<String> exclude) {
  /** Each text has terms with commas between them. */
  static Terms parse(String include, String exclude) {
    return new Terms(split(include), split(exclude));
  }

  private static List<String> split(String terms) {
    return Stream.of(terms.toLowerCase(Locale.ROOT).split("[,\\s]+"))
        .filter(term -> !term.isEmpty())
        .toList();
  }

  boolean admitAll() {
    return include.isEmpty() && exclude.isEmpty();
  }

  boolean admit(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    return (include.isEmpty() || include.stream().anyMatch(term -> has(lower, term)))
        && exclude.stream().noneMatch(term -> has(lower, term));
  }

  /** A number counts only where one begins, or 2012 would be found in 20201201. */
  private static boolean has(String name, String term) {
    return Pattern.compile(
            (Character.isDigit(term.charAt(0)) ? "(?<!\\d)" : "") + Pattern.quote(term))
        .matcher(name)
        .find();
  }
}
