package dev.sluice.format;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Recognises the lines that name a format's columns. */
final class Headings {
  /** Nearly every record has one, which spares it the search for headings. */
  private static final Pattern NUMBER_OR_DATE =
      Pattern.compile("(?!(19|20)\\d\\d$)-?\\d[-\\d.,/: ]*");

  private final List<String> all = new ArrayList<>();
  private final Set<String> required = new HashSet<>();

  Headings(List<NamedColumn> columns) {
    for (NamedColumn column : columns) {
      if (!column.heading().isEmpty()) {
        all.add(NamedColumn.essence(column.heading()));
        if (!column.optional()) {
          required.add(NamedColumn.essence(column.heading()));
        }
      }
    }
  }

  static Set<String> essences(List<String> fields) {
    Set<String> essences = new HashSet<>();
    for (String field : fields) {
      if (!field.isEmpty()) {
        essences.add(NamedColumn.essence(field));
      }
    }
    return essences;
  }

  int count() {
    return all.size();
  }

  long countAmong(List<String> fields) {
    return all.stream().filter(essences(fields)::contains).count();
  }

  /**
   * One name alone could be a value, so it takes two to make a header of other columns than the
   * first had.
   */
  boolean isAnotherHeader(List<String> fields) {
    for (String field : fields) {
      if (!field.isEmpty() && field.charAt(0) <= '9' && NUMBER_OR_DATE.matcher(field).matches()) {
        return false;
      }
    }
    return essences(fields).containsAll(required) && countAmong(fields) > 1;
  }
}
