package dev.sluice.format;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import java.io.BufferedInputStream;
import java.io.CharConversionException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The list of records in a sample that is one object, as the answer of an API is.
 *
 * @param under the keys that lead to the list; none if the sample is no such object
 * @param beside the object's other keys
 */
record JsonWrapper(List<String> under, List<String> beside) {
  private static final JsonWrapper NONE = new JsonWrapper(List.of(), List.of());
  private static final int DEEPEST = 3;
  private static final Set<String> USUAL_NAMES =
      Set.of("data", "items", "results", "records", "rows", "value", "features");

  /** A list of this many is the records, whatever follows it. */
  private static final int MANY = 10_000;

  static JsonWrapper of(RawContent file, @Nullable Charset encoding) throws IOException {
    Search search = new Search();
    boolean unused =
        Deadline.completes(
            () ->
                file.read(
                    (name, content) -> {
                      if (!Packing.stem(name.isEmpty() ? file.path().toString() : name)
                          .matches("(?is).*\\.(jsonl|ndjson|jsonlines)")) {
                        try (JsonParser parser =
                            JsonRecords.JSON.createParser(
                                JsonDocuments.asUtf8(
                                    new BufferedInputStream(Lines.asUtf8(content)), encoding))) {
                          if (parser.nextToken() == JsonToken.START_OBJECT) {
                            search.object(parser, List.of());
                            search.longest =
                                parser.nextToken() == null ? search.longest : List.of();
                          }
                        } catch (JsonProcessingException | CharConversionException e) {
                          search.longest =
                              List.of(); // The reading of its records will say what is wrong.
                        }
                      }
                      throw new Deadline.Reached();
                    }));
    String path = String.join(".", search.longest);
    return search.longest.isEmpty()
        ? NONE
        : new JsonWrapper(
            search.longest, search.leaves.stream().filter(leaf -> !leaf.equals(path)).toList());
  }

  /** Looks for the longest list of objects, among those with a usual name if there are any. */
  private static final class Search {
    final List<String> leaves = new ArrayList<>();
    List<String> longest = List.of();
    long most;

    void object(JsonParser parser, List<String> above) throws IOException {
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        List<String> path = Stream.concat(above.stream(), Stream.of(parser.currentName())).toList();
        boolean nameable = !parser.currentName().contains(".") && !parser.currentName().isEmpty();
        JsonToken value = parser.nextToken();
        if (value == JsonToken.START_OBJECT && path.size() < DEEPEST && nameable) {
          object(parser, path);
          continue;
        }
        if (leaves.size() == MANY) {
          throw new Deadline.Reached();
        }
        leaves.add(String.join(".", path));
        if (value == JsonToken.START_ARRAY && nameable) {
          list(parser, path);
        } else {
          parser.skipChildren();
        }
      }
    }

    private void list(JsonParser parser, List<String> path) throws IOException {
      long objects = 0;
      long favour = USUAL_NAMES.contains(path.get(path.size() - 1)) ? MANY : 0;
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (parser.currentToken() == JsonToken.START_OBJECT && ++objects + favour > most) {
          most = objects + favour;
          longest = path;
        }
        if (objects == MANY) {
          throw new Deadline.Reached();
        }
        parser.skipChildren();
      }
    }
  }
}
