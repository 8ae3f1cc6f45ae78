package dev.sluice.scaffold;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterables;
import dev.sluice.api.Setting;
import dev.sluice.pipeline.Action;
import dev.sluice.plugin.Declaration;
import dev.sluice.plugin.Plugins;
import java.io.UncheckedIOException;
import java.util.List;

/** The JSON Schema of pipeline.yaml, with the settings that a project's extensions declare. */
public final class PipelineSchema {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String DEFINITIONS = "#/definitions/";

  private PipelineSchema() {}

  public static String text(Plugins plugins) {
    try {
      JsonNode schema = JSON.readTree(Scaffold.resource(Scaffold.SCHEMA));
      ObjectNode definitions = schema.withObject("/definitions");
      for (Declaration declared :
          Iterables.concat(
              Plugins.builtInDeclarations(),
              List.of(Action.Export.TO_FILE),
              plugins.ownDeclarations())) {
        add(definitions, declared);
      }
      return JSON.writerWithDefaultPrettyPrinter().writeValueAsString(schema) + "\n";
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void add(ObjectNode definitions, Declaration declared) {
    switch (declared.kind()) {
      case SOURCE_OF_BYTES, SOURCE_OF_ROWS -> {
        boolean ofRows = declared.kind() == Declaration.Kind.SOURCE_OF_ROWS;
        ObjectNode source =
            typed(definitions, "source", declared, List.of("enabled", "whole", "lookback"));
        if (ofRows) {
          source
              .withObject("/properties/columns")
              .put("type", "object")
              .withObject("/additionalProperties")
              .put("type", "string");
        } else {
          source.withObject("/properties/format").put("$ref", DEFINITIONS + "format");
          source.withArray("/required").add("format");
        }
      }
      case FORMAT ->
          typed(definitions, "format", declared, List.of("members", "columns"))
              .withArray("/required")
              .add("columns");
      case TASK -> typed(definitions, "task", declared, Action.KEYS_OF_A_PLUGIN);
      case EXPORT -> {
        ObjectNode keys = own(definitions, "task").withObject("/properties");
        declared.settings().stream()
            .filter(setting -> !keys.has(setting.name()))
            .forEach(setting -> keys.set(setting.name(), of(setting)));
      }
    }
  }

  /**
   * Puts an extension's shape before those that a definition has, and returns it. It also has the
   * engine's {@code shared} keys.
   */
  private static ObjectNode typed(
      ObjectNode definitions, String name, Declaration declared, List<String> shared) {
    ObjectNode shape = object(declared.settings());
    JsonNode engines = own(definitions, name).path("properties");
    shape.withObject("/properties/type").put("const", declared.name());
    shared.forEach(
        key ->
            shape
                .withObject("/properties")
                .set(key, engines.has(key) ? engines.get(key) : reference("value")));
    ObjectNode choice = JSON.createObjectNode();
    choice.withObject("/if/properties/type").put("const", declared.name());
    choice.withArray("/if/required").add("type");
    choice.set("then", shape);
    choice.set("else", definitions.get(name));
    definitions.set(name, choice);
    return shape;
  }

  /** Returns the engine's own shape of a definition. */
  private static ObjectNode own(ObjectNode definitions, String name) {
    JsonNode shape = definitions.get(name);
    while (shape.has("else")) {
      shape = shape.get("else");
    }
    return (ObjectNode) shape;
  }

  private static ObjectNode object(List<Setting> settings) {
    ObjectNode shape =
        JSON.createObjectNode().put("type", "object").put("additionalProperties", false);
    for (Setting setting : settings) {
      shape.withObject("/properties").set(setting.name(), of(setting));
      if (setting.isRequired()) {
        shape.withArray("/required").add(setting.name());
      }
    }
    return shape;
  }

  private static ObjectNode of(Setting setting) {
    ObjectNode shape =
        switch (setting.kind()) {
          case TEXT, SQL, INTEGER, FLAG -> reference("value");
          case DURATION -> reference("length");
          case LIST -> reference("values");
          case MAP ->
              JSON.createObjectNode()
                  .put("type", "object")
                  .set("additionalProperties", reference("value"));
          case GROUP -> object(setting.members());
        };
    return shape.put("description", setting.description());
  }

  private static ObjectNode reference(String definition) {
    return JSON.createObjectNode().put("$ref", DEFINITIONS + definition);
  }
}
