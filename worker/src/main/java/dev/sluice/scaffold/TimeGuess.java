package dev.sluice.scaffold;

import dev.sluice.api.Column;
import dev.sluice.format.Guess;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Guesses from names and types which column puts a table's rows in intervals. */
final class TimeGuess {
  private static final Pattern CHANGE =
      Pattern.compile(
          "((date|time|last)_?)?(updated?|modified|changed|edited)(_?(at|on|date|time|timestamp|ts))?|mtime");
  private static final Pattern CREATION =
      Pattern.compile(
          "((date|time)_?)?(created?|creation|inserted|added|logged|recorded|occurred)(_?(at|on|date|time|timestamp|ts))?|ctime");
  private static final Pattern EVENT =
      Pattern.compile(
          ".*ed_at|(sold|paid|sent|issued|placed|ordered)_(at|on)|((order|event|sale|invoice|payment|transaction)_)?(date|time|timestamp|ts|day)");

  private TimeGuess() {}

  /**
   * Returns the candidates, the best first. The time of a change suits only a table with a key, by
   * which the versions of a row can be merged. A date such as a birthday is none: new rows get old
   * values of it, and would never be read.
   */
  static List<String> candidates(List<Column> columns, List<String> key) {
    return (key.isEmpty() ? Stream.of(CREATION, EVENT) : Stream.of(CHANGE, CREATION, EVENT))
        .flatMap(kind -> columns.stream().map(Column::name).filter(name -> is(kind, name)))
        .filter(name -> !key.isEmpty() || !isOfChange(name))
        .distinct()
        .toList();
  }

  static boolean isOfChange(String column) {
    return is(CHANGE, column);
  }

  private static boolean is(Pattern kind, String column) {
    return kind.matcher(Guess.identifier(column, "column", taken -> false)).matches();
  }
}
