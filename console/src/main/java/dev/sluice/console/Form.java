package dev.sluice.console;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import io.javalin.http.Context;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The fields of a request, whether they came in its URL, from a form or as JSON. */
record Form(Map<String, String> fields) {
  private static final String VARIABLE = "vars.";

  static Form of(Context request) {
    Map<String, String> fields = new TreeMap<>();
    request.queryParamMap().forEach((name, values) -> fields.put(name, String.join(",", values)));
    if (request.body().stripLeading().startsWith("{")) {
      try {
        add("", new ObjectMapper().readTree(request.body()), fields);
      } catch (JsonProcessingException e) {
        throw SluiceException.invalid("The body is not valid JSON: " + e.getOriginalMessage())
            .causedBy(e);
      }
    } else if (!request.body().isEmpty()) {
      request.formParamMap().forEach((name, values) -> fields.put(name, String.join(",", values)));
    }
    return new Form(fields);
  }

  private static void add(String prefix, JsonNode object, Map<String, String> fields) {
    object.forEachEntry(
        (name, value) -> {
          if (value.isObject()) {
            add(prefix + name + ".", value, fields);
          } else if (!value.isNull()) {
            fields.put(
                prefix + name,
                value.isArray()
                    ? value.valueStream().map(JsonNode::asText).collect(joining(","))
                    : value.asText());
          }
        });
  }

  /** Refuses a misspelt field, which would otherwise be passed over in silence. */
  Form allow(String... names) {
    fields.keySet().stream()
        .filter(name -> !List.of(names).contains(name.startsWith(VARIABLE) ? "vars" : name))
        .findFirst()
        .ifPresent(
            name -> {
              throw SluiceException.invalid(
                  "There is no field '" + name + "'. " + Words.suggest(name, List.of(names)));
            });
    return this;
  }

  String text(String name) {
    return fields.getOrDefault(name, "").strip();
  }

  Optional<String> find(String name) {
    return Optional.of(text(name)).filter(text -> !text.isEmpty());
  }

  boolean flag(String name) {
    return find(name).map(Values::flag).orElse(false);
  }

  Map<String, String> vars() {
    return fields.keySet().stream()
        .filter(name -> name.startsWith(VARIABLE) && !text(name).isEmpty())
        .collect(Collectors.toMap(name -> name.substring(VARIABLE.length()), this::text));
  }

  /**
   * Returns the time from {@code from} to {@code to}. An end that is not given is that of the
   * fallback.
   */
  Window window(Window fallback, ZoneId zone) {
    Instant from = time("from", zone).orElse(fallback.from());
    Instant to = time("to", zone).orElse(fallback.to());
    if (!from.isBefore(to)) {
      throw SluiceException.invalid("The end is excluded, so it must be after the start.");
    }
    return new Window(from, to);
  }

  Optional<Instant> time(String name, ZoneId zone) {
    return find(name).map(text -> Section.of(name, text).as(typed -> Times.parse(typed, zone)));
  }
}
