package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.warehouse.Dialect;
import dev.sluice.workflow.Window;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows among which a key must not repeat: those of one hour, of one day, or all. */
public enum KeyScope {
  HOUR,
  DAY,
  TABLE;

  /**
   * Returns the scope that has the same effect and reads least: a key that holds the time cannot
   * repeat at another.
   */
  public KeyScope narrowedBy(List<String> key, @Nullable String timeColumn) {
    return timeColumn == null ? TABLE : key.contains(timeColumn) && this == TABLE ? DAY : this;
  }

  /** Returns the time whose rows can share a scope with those in the windows. */
  public List<Window> around(List<Window> windows, ZoneId zone) {
    return this == TABLE
        ? List.of(Window.ALWAYS)
        : Window.join(
            windows.stream()
                .map(window -> (this == HOUR ? Grain.HOUR : Grain.DAY).widen(window, zone))
                .toList());
  }

  /**
   * Returns the expressions that are equal for two rows of {@code alias} with one key in one scope.
   */
  public List<String> terms(Dialect dialect, String alias, List<String> key, Model model) {
    String timeColumn = model.spec().timeColumn();
    List<String> terms = new ArrayList<>();
    key.forEach(column -> terms.add(alias + "." + dialect.quote(column)));
    if (this != TABLE && timeColumn != null && !key.contains(timeColumn)) {
      String time = alias + "." + dialect.quote(timeColumn);
      terms.add(
          this == HOUR
              ? dialect.hourOf(time, Grain.pastTheHour(model.zone()))
              : dialect.dayOf(time, model.zone()));
    }
    return terms;
  }

  /** Returns the condition that a row of {@code left} and one of {@code right} repeat a key. */
  public String sameKey(Dialect dialect, String left, String right, List<String> key, Model model) {
    List<String> theirs = terms(dialect, right, key, model);
    List<String> mine = terms(dialect, left, key, model);
    return IntStream.range(0, mine.size())
        .mapToObj(i -> mine.get(i) + " = " + theirs.get(i))
        .collect(joining(" and "));
  }
}
