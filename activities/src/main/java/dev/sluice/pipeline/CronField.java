package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The syntax of one field of a cron expression.
 *
 * @param max the highest number that may be written
 * @param size how many values there are. Sunday is both 0 and 7, and counts once.
 * @param names those of the values from {@code min} on
 */
record CronField(String label, int min, int max, int size, List<String> names) {
  static final CronField MINUTE = new CronField("minute", 0, 59, 60, List.of());
  static final CronField HOUR = new CronField("hour", 0, 23, 24, List.of());
  static final CronField DAY = new CronField("day of the month", 1, 31, 31, List.of());
  static final CronField MONTH =
      new CronField(
          "month",
          1,
          12,
          12,
          List.of("jan feb mar apr may jun jul aug sep oct nov dec".split(" ")));
  static final CronField WEEKDAY =
      new CronField("day of the week", 0, 7, 7, List.of("sun mon tue wed thu fri sat".split(" ")));

  private static final Pattern ITEM =
      Pattern.compile("(?:\\*|(?<from>\\w+)(?:-(?<to>\\w+))?)(?:/(?<step>\\d{1,9}))?");

  /**
   * Returns the values of a field in lower case, in order. A range may wrap, as {@code 22-2} does,
   * and its step counts on across the wrap. {@code 5/15} goes from 5 to the highest number.
   *
   * @throws IllegalArgumentException with a sentence that says what is wrong
   */
  List<Integer> read(String field) {
    SortedSet<Integer> values = new TreeSet<>();
    for (String text : field.split(",", -1)) {
      Matcher item = ITEM.matcher(text);
      if (!item.matches()) {
        throw wrong(field, "values, ranges and steps, such as 1,3-5,*/2");
      }
      String first = item.group("from");
      String last = item.group("to");
      String every = item.group("step");
      int from = first == null ? min : value(first);
      int to = last != null ? value(last) : first == null || every != null ? max : from;
      int step = every == null ? 1 : Integer.parseInt(every);
      if (step < 1 || step > size) {
        throw wrong(text, "a step from 1 to " + size);
      }
      int span = to >= from ? to - from : Math.floorMod(to - from, size);
      for (int ahead = 0; ahead <= span; ahead += step) {
        values.add(min + (from - min + ahead) % size);
      }
    }
    return List.copyOf(values);
  }

  String write(List<Integer> values) {
    return values.size() == size ? "*" : values.stream().map(String::valueOf).collect(joining(","));
  }

  private int value(String text) {
    int value = text.matches("\\d{1,9}") ? Integer.parseInt(text) : min + names.indexOf(text);
    if (value < min || value > max) {
      String orName = names.isEmpty() ? "" : ", or a name such as " + names.get(1);
      throw wrong(text, "a number from " + min + " to " + max + orName);
    }
    return value;
  }

  private IllegalArgumentException wrong(String text, String wanted) {
    return new IllegalArgumentException(
        "The " + label + " takes " + wanted + ", not '" + text + "'.");
  }
}
