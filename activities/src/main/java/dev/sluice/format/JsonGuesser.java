package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Finds the fields of JSON records, and their types. */
final class JsonGuesser {
  /** Deeper objects, and all arrays, stay JSON text. */
  private static final int DEEPEST = 2;

  private static final int MOST_FIELDS = 300;

  private final Map<String, TypeGuess> fields = new LinkedHashMap<>();
  private long records;
  private @Nullable String listField;

  private JsonGuesser() {}

  static boolean applies(Path file) throws IOException {
    AtomicBoolean found = new AtomicBoolean();
    Packing.read(
        file,
        content ->
            found.set(
                new String(Lines.asUtf8(content).readNBytes(4096), UTF_8)
                    .matches("(?s)\\s*(\\[\\s*[{\\]]|\\{\\s*\").*")));
    return found.get();
  }

  /** One object that holds a list of objects is taken for a wrapper around the records. */
  static Guess guess(Path file) throws IOException {
    Map<String, String> settings = new LinkedHashMap<>(Map.of("type", "json"));
    JsonGuesser guesser = read(file, List.of());
    String under = guesser.listField;
    if (guesser.records == 1 && under != null) {
      settings.put("under", under);
      guesser = read(file, List.of(under));
    }
    return new Guess(
        settings,
        guesser.fields.entrySet().stream()
            .map(field -> new Guess.Field(field.getKey(), field.getValue().type()))
            .toList(),
        List.of());
  }

  private static JsonGuesser read(Path file, List<String> under) throws IOException {
    JsonGuesser guesser = new JsonGuesser();
    new JsonRecords(List.of(), under)
        .forEachObject(
            file,
            record -> {
              guesser.records++;
              guesser.see("", record, 1);
            });
    return guesser;
  }

  private void see(String prefix, JsonNode object, int depth) {
    object.forEachEntry(
        (name, value) -> {
          if (value.isObject() && depth < DEEPEST) {
            see(prefix + name + ".", value, depth + 1);
          } else if (fields.size() < MOST_FIELDS || fields.containsKey(prefix + name)) {
            if (depth == 1 && listField == null && value.path(0).isObject()) {
              listField = name;
            }
            narrow(fields.computeIfAbsent(prefix + name, path -> new TypeGuess()), value);
          }
        });
  }

  private static void narrow(TypeGuess guess, JsonNode value) {
    if (value.isNull() || (value.isTextual() && value.asText().isEmpty())) {
      return;
    }
    if (value.isIntegralNumber() && value.canConvertToLong()) {
      guess.keepOnly(Column.Type.INTEGER, Column.Type.FLOAT);
    } else if (value.isFloatingPointNumber()) {
      guess.keepOnly(Column.Type.FLOAT);
    } else if (value.isBoolean()) {
      guess.keepOnly(Column.Type.BOOLEAN);
    } else if (value.isTextual() && JsonField.time(value).isPresent()) {
      guess.keepOnly(
          value.asText().contains(":") ? Column.Type.TIMESTAMP : Column.Type.DATE,
          Column.Type.TIMESTAMP);
    } else {
      guess.keepOnly();
    }
  }
}
