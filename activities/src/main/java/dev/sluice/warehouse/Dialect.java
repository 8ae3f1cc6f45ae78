package dev.sluice.warehouse;

import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The pieces of SQL that the engine writes differently for each warehouse. */
public interface Dialect {
  /** What templates see as {@code dialect}. */
  String name();

  String relation(Input input);

  String quote(String identifier);

  /** Returns a literal for any text. */
  String text(String value);

  String timestamp(Instant time);

  /** Returns the start of the hour that holds a date or a timestamp. */
  String hourOf(String expression);

  /** Returns the UTC day that holds a date or a timestamp. */
  default String dayOf(String expression) {
    return "cast(" + expression + " as date)";
  }

  /** Returns the name of an input, as a part of a larger query. */
  default Query from(Input input) {
    return Query.of(relation(input), input);
  }

  /** Returns a date or a timestamp as a timestamp. */
  default String asTimestamp(String expression) {
    return "cast(" + expression + " as timestamp)";
  }

  /** Returns a null of a column's type. */
  default String nullOf(Column column) {
    return "null";
  }

  /** Returns a 64-bit hash of the values, in a type that can be summed without overflow. */
  default String hash(List<String> expressions) {
    throw new UnsupportedOperationException(name() + " cannot hash rows.");
  }

  /** Returns a float as text, with so many significant digits. */
  default String significantDigits(String expression, int digits) {
    return "format('%." + digits + "g', " + expression + ")";
  }

  /** Shows the form of the statement that publishes a stage, where a statement is what does. */
  default Optional<String> publication(TableSpec table, Input.Staged staged, Change change) {
    return Optional.empty();
  }

  /** Returns a condition that holds for a date or timestamp column in any of the windows. */
  default String within(String column, List<Window> windows) {
    if (windows.contains(Window.ALWAYS)) {
      return "true";
    }
    String name = quote(column);
    return windows.isEmpty()
        ? "false"
        : windows.stream()
            .map(w -> "%s >= %s and %s < %s".formatted(name, bound(w.from()), name, bound(w.to())))
            .collect(joining(" or ", "(", ")"));
  }

  default String quote(List<String> identifiers) {
    return identifiers.stream().map(this::quote).collect(joining(", "));
  }

  /** Returns the condition that two relations agree in these columns. */
  default String equal(String left, String right, List<String> columns) {
    return columns.stream()
        .map(this::quote)
        .map(name -> left + "." + name + " = " + right + "." + name)
        .collect(joining(" and "));
  }

  /** An untyped literal takes the type of the column, so partitions are pruned for both types. */
  private String bound(Instant time) {
    String text = time.toString();
    return text(
        text.endsWith("T00:00:00Z")
            ? text.substring(0, 10)
            : text.replace('T', ' ').replace("Z", "+00"));
  }
}
