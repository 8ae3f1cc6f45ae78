package dev.sluice.warehouse;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.util.List;
import java.util.stream.Stream;

/** A column, in the types that every warehouse has. */
public record Column(String name, Type type, boolean list) {
  /** Java sees these as String, Long, Double, BigDecimal, Boolean, LocalDate and Instant. */
  public enum Type {
    STRING,
    INTEGER,
    FLOAT,
    /** 38 digits, 9 of them after the point. */
    NUMERIC,
    BOOLEAN,
    DATE,
    /** An instant, to the microsecond. */
    TIMESTAMP
  }

  public Column(String name, Type type) {
    this(name, type, false);
  }

  /** Reads columns that are written as "name type, name type". */
  public static List<Column> listOf(String declaration) {
    return Stream.of(declaration.split(","))
        .map(column -> column.strip().split(" "))
        .map(words -> new Column(words[0], Values.choice(Type.class, words[1])))
        .toList();
  }

  public static SluiceException unsupported(String name, String type) {
    return SluiceException.invalid(
        "Column '%s' has the type %s. Cast it to text, a number, a boolean, a date, a timestamp or a list of one of these."
            .formatted(name, type));
  }

  public String typeLabel() {
    return (list ? "list of " : "") + Values.label(type);
  }
}
