package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A variable as it is declared: a plain default, or {@code {default, type, choices, description}}.
 *
 * @param fallback its default; absent if every run must give a value
 */
public record Variable(
    String name, Type type, @Nullable String fallback, List<String> choices, String description) {
  /** What a value must be. */
  public enum Type {
    STRING,
    INTEGER,
    NUMBER,
    BOOLEAN,
    DATE
  }

  static Variable read(String name, Section section) {
    if (section.isNull() || section.isText()) {
      String text = section.textOr("");
      return new Variable(name, typeOf(text), text, List.of(), "");
    }
    section.allow("default", "type", "choices", "description");
    String fallback = section.find("default").map(value -> value.textOr("")).orElse(null);
    Variable variable =
        new Variable(
            name,
            section
                .find("type")
                .map(type -> type.as(text -> Values.choice(Type.class, text)))
                .orElseGet(() -> typeOf(requireNonNullElse(fallback, ""))),
            fallback,
            section.get("choices").texts(),
            section.get("description").textOr("").strip());
    section.get("choices").items().forEach(choice -> choice.as(variable::typed));
    section.find("default").ifPresent(value -> value.as("", variable::typed));
    return variable;
  }

  /**
   * Returns the default, or else a value of the right kind with which the pipeline can be checked.
   */
  String fallbackOrExample() {
    return fallback != null
        ? fallback
        : choices.stream()
            .findFirst()
            .orElse(
                switch (type) {
                  case STRING -> name;
                  case INTEGER, NUMBER -> "1";
                  case BOOLEAN -> "false";
                  case DATE -> "2000-01-01";
                });
  }

  /** Returns the value as templates get it, or refuses it. */
  Object typed(String value) {
    try {
      if (!choices.isEmpty() && !choices.contains(value)) {
        throw SluiceException.invalid(
            "'" + value + "' is not allowed. Choose from: " + String.join(", ", choices) + ".");
      }
      return switch (type) {
        case STRING -> value;
        case BOOLEAN -> Values.flag(value);
        case INTEGER -> new BigDecimal(matching(value, "-?\\d+", "a whole number"));
        case NUMBER -> new BigDecimal(matching(value, "-?\\d+(\\.\\d+)?", "a number"));
        case DATE -> LocalDate.parse(value).toString();
      };
    } catch (DateTimeParseException e) {
      throw SluiceException.invalid("'" + value + "' is not a date. Write 2025-01-15.")
          .causedBy(e)
          .at("Variable '" + name + "'");
    } catch (SluiceException e) {
      throw e.at("Variable '" + name + "'");
    }
  }

  private static String matching(String value, String form, String what) {
    if (!value.matches(form)) {
      throw SluiceException.invalid("'" + value + "' is not " + what + ".");
    }
    return value;
  }

  private static Type typeOf(String example) {
    return example.matches("true|false")
        ? Type.BOOLEAN
        : example.matches("-?(0|[1-9]\\d*)(\\.\\d+)?") ? Type.NUMBER : Type.STRING;
  }
}
