package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.failure.ApplicationFailure;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A JSON object that a person typed. Each mistake fails the workflow with a plain message. */
final class TypedInput {
  private final JsonNode json;
  private final String example;

  private TypedInput(JsonNode json, String example) {
    this.json = json;
    this.example = example;
  }

  /** Accepts only the given fields. Those in {@code unlisted} are left out of messages. */
  static TypedInput of(
      @Nullable JsonNode json, List<String> fields, List<String> unlisted, String example) {
    if (json == null || !json.isObject()) {
      throw invalid("it must be a JSON object such as " + example);
    }
    for (Map.Entry<String, JsonNode> field : json.properties()) {
      String name = field.getKey();
      if (!fields.contains(name) && !unlisted.contains(name)) {
        throw invalid(
            "there is no field \"%s\". The fields are %s."
                .formatted(name, String.join(", ", fields)));
      }
    }
    return new TypedInput(json, example);
  }

  static ApplicationFailure invalid(String why) {
    return Problem.failure(Problem.INVALID, "Invalid input: " + why);
  }

  @Nullable String text(String name) {
    return field(name, JsonNode::isTextual, "text in quotes").map(JsonNode::asText).orElse(null);
  }

  String requiredText(String name) {
    String text = text(name);
    if (text == null || text.isBlank()) {
      throw invalid("\"%s\" is missing. An example: %s".formatted(name, example));
    }
    return text;
  }

  Instant time(String name) {
    return parse(name, Times::parse);
  }

  <T> T parse(String name, Function<String, T> parser) {
    try {
      return parser.apply(requiredText(name));
    } catch (IllegalArgumentException e) {
      throw invalid("\"%s\": %s".formatted(name, e.getMessage()));
    }
  }

  boolean flag(String name) {
    return field(name, JsonNode::isBoolean, "true or false").map(JsonNode::asBoolean).orElse(false);
  }

  int number(String name, int min, int max, int fallback) {
    Predicate<JsonNode> inRange =
        node -> node.isInt() && node.asInt() >= min && node.asInt() <= max;
    return field(name, inRange, "a whole number from %d to %d".formatted(min, max))
        .map(JsonNode::asInt)
        .orElse(fallback);
  }

  List<String> textList(String name) {
    return field(name, node -> node.isArray() && holdsValues(node), "a list of names")
        .map(node -> node.valueStream().map(JsonNode::asText).toList())
        .orElse(List.of());
  }

  Map<String, String> textMap(String name) {
    Map<String, String> values = new TreeMap<>();
    field(name, node -> node.isObject() && holdsValues(node), "an object of names and plain values")
        .ifPresent(node -> node.forEachEntry((key, value) -> values.put(key, value.asText())));
    return values;
  }

  Optional<TypedInput> object(String name, List<String> fields) {
    return field(name, JsonNode::isObject, "an object")
        .map(node -> of(node, fields, List.of(), example));
  }

  private static boolean holdsValues(JsonNode container) {
    return container.valueStream().allMatch(value -> value.isValueNode() && !value.isNull());
  }

  private Optional<JsonNode> field(String name, Predicate<JsonNode> valid, String expected) {
    if (!json.hasNonNull(name)) {
      return Optional.empty();
    }
    JsonNode value = json.get(name);
    if (!valid.test(value)) {
      throw invalid("\"%s\" must be %s, not %s.".formatted(name, expected, value));
    }
    return Optional.of(value);
  }
}
