package dev.sluice.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.google.common.base.Utf8;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * JSON objects: one a line, one in each server-sent event, or in an array. The file's start tells
 * which. In an array, a record's position stands for its line.
 *
 * @param under the fields that lead to the array, if it lies inside an object
 */
public record JsonRecords(List<JsonField> fields, List<String> under) implements Format {
  private static final int MAX_DEPTH = 200;
  private static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);

  @Override
  public List<Column> columns() {
    return fields.stream().map(JsonField::column).toList();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    read(
        file.path(),
        frame -> {
          try {
            if (frame.isError()) {
              throw new IllegalArgumentException("the stream reported an error");
            }
            JsonNode record = object(frame.data());
            if (fields.stream().noneMatch(field -> field.isIn(record))
                && !fields.stream().allMatch(JsonField::isAboutTheWhole)) {
              throw new IllegalArgumentException("it has none of the format's fields");
            }
            sink.record(
                frame.line(),
                Row.of(
                    fields.stream()
                        .map(field -> field.read(record, frame.data(), frame.receivedAt()))
                        .toArray()));
          } catch (IllegalArgumentException e) {
            sink.malformed(frame.line(), Words.reason(e));
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    read(
        file.path(),
        frame -> {
          if (lines.get(Math.toIntExact(frame.line()))) {
            consumer.accept(frame.line(), frame.text());
          }
        });
  }

  /** Returns the time at a path of a record, if it is a record and has one there. */
  public static Optional<Instant> timeOf(String record, String path) {
    return timeOf(record, path, Map.of());
  }

  /** The same, but nothing for a record that has any of the given values at their paths. */
  public static Optional<Instant> timeOf(String record, String path, Map<String, String> unless) {
    return tryObject(record)
        .filter(
            parsed ->
                unless.entrySet().stream()
                    .noneMatch(
                        value ->
                            JsonField.at(parsed, value.getKey()).asText().equals(value.getValue())))
        .flatMap(parsed -> JsonField.time(JsonField.at(parsed, path)));
  }

  /** Returns the highest time that the file's records have at a path. */
  public Optional<Instant> latest(Path file, String path) throws IOException {
    AtomicReference<Instant> latest = new AtomicReference<>(Instant.MIN);
    read(
        file,
        frame ->
            timeOf(frame.data(), path)
                .filter(time -> time.isAfter(latest.get()))
                .ifPresent(latest::set));
    return Optional.ofNullable(latest.get()).filter(time -> time.isAfter(Instant.MIN));
  }

  /** Refuses a file of which not even bad records could be made. */
  public void requireReadable(Path file) throws IOException {
    Packing.verify(file, "", true);
    try {
      read(file, frame -> {});
    } catch (SluiceException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Visits the records that are objects, and passes over the rest. */
  void forEachObject(Path file, Consumer<JsonNode> visitor) throws IOException {
    read(file, frame -> tryObject(frame.data()).ifPresent(visitor));
  }

  private static Optional<JsonNode> tryObject(String text) {
    try {
      return Optional.of(object(text));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  static String reason(JsonProcessingException error) {
    if (error instanceof StreamConstraintsException
        && error.getOriginalMessage().contains("depth")) {
      return "it is nested deeper than the limit of " + MAX_DEPTH;
    }
    return error.getOriginalMessage().startsWith("Trailing token")
        ? "more follows the record on its line"
        : Words.clip(error.getOriginalMessage().replaceFirst("(?s) \\(start marker.*", ""), 120);
  }

  private static JsonNode object(String text) {
    try {
      JsonNode record = JSON.readTree(text);
      if (!record.isObject()) {
        throw new IllegalArgumentException("not a JSON object");
      }
      return record;
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("not valid JSON: " + reason(e), e);
    }
  }

  /** A last frame with no blank line after it is taken too: if it was cut, it is not valid JSON. */
  private void read(Path file, Consumer<Frames.Frame> visitor) throws IOException {
    Frames frames = new Frames();
    AtomicReference<@Nullable Boolean> framed = new AtomicReference<>();
    Lines lines =
        new Lines(
            (number, bytes, offset, length) -> {
              String line = withoutPadding(bytes, offset, offset + length);
              if (framed.get() == null && !line.isBlank()) {
                framed.set(Frames.begin(line));
              }
              if (Boolean.TRUE.equals(framed.get())) {
                frames.accept(number, line).ifPresent(visitor);
              } else if (!line.isBlank()) {
                visitor.accept(new Frames.Frame(number, line, "message", line, null));
              }
            });
    JsonDocuments documents =
        new JsonDocuments(
            JSON,
            record -> {
              String text = record.toString();
              visitor.accept(new Frames.Frame(lines.takeNumber(), text, "message", text, null));
            });
    Packing.read(
        file,
        content -> {
          BufferedInputStream in = new BufferedInputStream(Lines.asUtf8(content));
          if (!under.isEmpty() || JsonDocuments.begin(in)) {
            documents.read(in, under);
          } else {
            lines.split(in);
          }
        });
    frames.end().ifPresent(visitor);
  }

  /** A writer that crashed leaves a run of NUL bytes before or after a record. */
  private static String withoutPadding(byte[] bytes, int start, int end) {
    int from = start;
    int to = end;
    while (from < to && bytes[from] == 0) {
      from++;
    }
    while (from < to && bytes[to - 1] == 0) {
      to--;
    }
    String text = Lines.text(bytes, from, to - from);
    return text.indexOf('\uFFFD') >= 0 && !Utf8.isWellFormed(bytes, from, to - from)
        ? Lines.guess(bytes, from, to - from).orElse(text)
        : text;
  }
}
