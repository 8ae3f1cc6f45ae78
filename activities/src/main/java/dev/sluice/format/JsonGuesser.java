package dev.sluice.format;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the fields of JSON records, and their types. */
final class JsonGuesser {
  /** An object with more keys than this is a map, whose keys are data. */
  private static final int MOST_INNER_KEYS = 500;

  /** A key of the records. Deeper objects, and all arrays, stay JSON text. */
  private static final class Key {
    final TypeGuess own;
    final Map<String, TypeGuess> inner = new LinkedHashMap<>();

    Key(String name) {
      this.own = new TypeGuess(name);
    }
  }

  private final Map<String, Key> keys = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private boolean overflows;
  private long records;
  private long bad;
  private String firstBad = "";

  private JsonGuesser() {}

  static Guess guess(RawContent file, @Nullable Charset encoding, Deadline deadline)
      throws IOException {
    JsonGuesser guesser = new JsonGuesser();
    Map<String, Object> settings = new LinkedHashMap<>(Map.of("type", "json"));
    JsonWrapper wrapper = JsonWrapper.of(file, encoding);
    if (!wrapper.under().isEmpty()) {
      settings.put("under", String.join(".", wrapper.under()));
      guesser.notes.add(
          "The records were taken to be the list under '%s'.%s"
              .formatted(
                  settings.get("under"),
                  wrapper.beside().isEmpty()
                      ? ""
                      : " Left out beside it: "
                          + Words.some(wrapper.beside(), 10, ", ")
                          + ". If the object is itself a record, name the sample .jsonl."));
    }
    boolean whole =
        Deadline.completes(
            () ->
                new JsonRecords(List.of(), wrapper.under(), encoding)
                    .forEachObject(
                        file,
                        record -> {
                          guesser.see(record);
                          deadline.check();
                        },
                        (line, why) -> {
                          guesser.misfit(line, why);
                          deadline.check();
                        }));
    List<Guess.Field> fields = guesser.fields();
    if (guesser.bad > 0) {
      guesser.notes.add(
          "%s of the sample will be quarantined. The first is %s."
              .formatted(Words.count(guesser.bad, "record"), guesser.firstBad));
    }
    if (!whole) {
      guesser.notes.add(Guess.partlyRead(guesser.records) + " A later key will have no column.");
    }
    return new Guess(settings, fields, guesser.notes);
  }

  private void misfit(long line, String why) {
    if (why.contains(Decoder.ADVICE)) {
      throw SluiceException.permanent("line " + line + ": " + why + ".");
    }
    firstBad = bad++ == 0 ? "line " + line + ": " + why : firstBad;
  }

  private void see(JsonNode record) {
    records++;
    record.forEachEntry(
        (name, value) -> {
          if (keys.size() == Guess.MOST_FIELDS && !keys.containsKey(name)) {
            overflows = true;
            return;
          }
          Key key = keys.computeIfAbsent(name, Key::new);
          if (!value.isObject()) {
            key.own.see(value);
          } else if (key.inner.size() <= MOST_INNER_KEYS) {
            value.forEachEntry(
                (inner, field) ->
                    key.inner
                        .computeIfAbsent(inner, unused -> new TypeGuess(name + "." + inner))
                        .see(field));
          }
        });
  }

  private List<Guess.Field> fields() {
    List<Column> columns = new ArrayList<>();
    keys.forEach(
        (name, key) -> {
          if (name.equals(JsonField.WHOLE) || name.equals(JsonField.RECEIVED_AT)) {
            notes.add(
                "The key '%s' is left out, since that path has a meaning of its own. A column with the path $ has the whole record."
                    .formatted(name));
          } else if (key.inner.isEmpty()) {
            columns.add(key.own.column(notes::add));
          } else if (key.own.hasValues()
              || key.inner.size() > MOST_INNER_KEYS
              || key.inner.keySet().stream()
                  .anyMatch(inner -> keys.containsKey(name + "." + inner))) {
            columns.add(new Column(name, Column.Type.STRING));
            notes.add(
                "'%s' is kept whole, as JSON text, since its keys do not make steady columns."
                    .formatted(name));
          } else {
            key.inner.values().forEach(type -> columns.add(type.column(notes::add)));
          }
        });
    if (overflows || columns.size() > Guess.MOST_FIELDS) {
      notes.add(
          "Keys past the first %s are left out, since a table can have no more columns."
              .formatted(Words.number(Guess.MOST_FIELDS)));
    }
    return columns.stream()
        .limit(Guess.MOST_FIELDS)
        .map(column -> new Guess.Field(column, 0))
        .toList();
  }
}
