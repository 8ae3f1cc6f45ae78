package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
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
 * @param encoding of any line that is not UTF-8
 */
public record JsonRecords(List<JsonField> fields, List<String> under, @Nullable Charset encoding)
    implements Format {
  private static final int MAX_DEPTH = 200;
  static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);

  /** Takes the text of each record. */
  interface Visitor {
    /** Returns false to get a line of UTF-8 again as text. */
    default boolean plain(long line, byte[] bytes, int from, int to) {
      return false;
    }

    /** {@code damage} says why the text is not as it was written, if it is not. */
    void record(Frames.Frame frame, @Nullable String damage);
  }

  public JsonRecords(List<JsonField> fields, List<String> under) {
    this(fields, under, null);
  }

  @Override
  public List<Column> columns() {
    return fields.stream().map(JsonField::column).toList();
  }

  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    parse(file, sink, PlainJson.suits(fields));
  }

  /** Without {@code quick}, every line takes the careful path, which must give the same records. */
  void parse(RawContent file, RecordSink sink, boolean quick) throws IOException {
    PlainJson plain = new PlainJson(quick ? fields : List.of());
    read(
        file::read,
        new Visitor() {
          @Override
          public boolean plain(long line, byte[] bytes, int from, int to) {
            return quick && plain.convert(line, bytes, from, to, sink);
          }

          @Override
          public void record(Frames.Frame frame, @Nullable String damage) {
            try {
              sink.record(frame.line(), row(frame, damage));
            } catch (IllegalArgumentException e) {
              sink.malformed(frame.line(), Words.reason(e));
            }
          }
        });
  }

  private Row row(Frames.Frame frame, @Nullable String damage) {
    if (frame.isError() || damage != null) {
      throw new IllegalArgumentException(
          requireNonNullElse(damage, "the stream reported an error"));
    }
    JsonNode record = object(frame.data());
    if (fields.stream().noneMatch(field -> field.isIn(record))
        && !fields.stream().allMatch(JsonField::isAboutTheWhole)) {
      throw new IllegalArgumentException("it has none of the format's fields");
    }
    return Row.of(
        fields.stream()
            .map(field -> field.read(record, frame.data(), frame.receivedAt()))
            .toArray());
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    read(
        file::read,
        (frame, damage) -> {
          if (lines.get(Math.toIntExact(frame.line()))) {
            consumer.accept(frame.line(), frame.text());
          }
        });
  }

  /**
   * Stored fingerprints are hashes of this text. Stating UTF-8 changes no record that is read
   * without it.
   */
  @Override
  public String toString() {
    return "JsonRecords[fields=%s, under=%s%s]"
        .formatted(
            fields,
            under,
            encoding == null || encoding.equals(UTF_8) ? "" : ", encoding=" + encoding);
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
        reader -> Packing.read(file, List.of(), reader),
        (frame, damage) ->
            timeOf(frame.data(), path)
                .filter(time -> time.isAfter(latest.get()))
                .ifPresent(latest::set));
    return Optional.ofNullable(latest.get()).filter(time -> time.isAfter(Instant.MIN));
  }

  /** Refuses a file of which not even bad records could be made. */
  public void requireReadable(Path file) throws IOException {
    Packing.verify(file, "", Packing.Depth.ALL);
    try {
      read(reader -> Packing.read(file, List.of(), reader), (frame, damage) -> {});
    } catch (SluiceException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Visits the records that are objects, and says why any other is not one. */
  void forEachObject(RawContent file, Consumer<JsonNode> visitor, BiConsumer<Long, String> bad)
      throws IOException {
    read(
        file::read,
        (frame, damage) -> {
          try {
            if (damage == null) {
              visitor.accept(object(frame.data()));
            } else {
              bad.accept(frame.line(), damage);
            }
          } catch (IllegalArgumentException e) {
            bad.accept(frame.line(), Words.reason(e));
          }
        });
  }

  static boolean isJson(String text) {
    try (JsonParser strict =
        JSON.createParser(text)
            .disable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS.mappedFeature())) {
      return strict.nextToken() != null && strict.skipChildren().nextToken() == null;
    } catch (IOException e) {
      return false;
    }
  }

  static Optional<JsonNode> tryValue(byte[] bytes, int from, int to) {
    try {
      return Optional.of(JSON.readTree(new String(bytes, from, to - from, UTF_8)));
    } catch (JsonProcessingException e) {
      return Optional.empty();
    }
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
    if (error.getOriginalMessage().startsWith("Invalid UTF-8")) {
      return "it is not UTF-8. " + Decoder.ADVICE;
    }
    return error.getOriginalMessage().startsWith("Trailing token")
        ? "more follows the record on its line"
        : Words.clip(
            error
                .getOriginalMessage()
                .replaceFirst(
                    "(?s) \\(start marker.*|[:(, ]*(enable `|not recognized as one since"
                        + " Feature|from `Stream).*",
                    ""),
            120);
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
  private void read(Content file, Visitor visitor) throws IOException {
    LineReader reader = new LineReader(visitor, new Decoder(encoding));
    Lines lines = new Lines(reader);
    JsonDocuments documents =
        new JsonDocuments(
            JSON,
            record -> {
              String text = JsonDocuments.text(record);
              visitor.record(
                  new Frames.Frame(lines.takeNumber(), text, "message", text, null), null);
            });
    file.read(
        (name, content) -> {
          BufferedInputStream in = new BufferedInputStream(Lines.asUtf8(content));
          if (!under.isEmpty() || JsonDocuments.begin(in)) {
            documents.read(JsonDocuments.asUtf8(in, encoding), under);
          } else {
            lines.split(in);
          }
        });
    reader.end();
  }

  /** A file's members. */
  private interface Content {
    void read(Packing.MemberReader reader) throws IOException;
  }

  /** Takes lines that each hold a record, or a part of a frame. */
  private static final class LineReader implements Lines.Visitor {
    private final Visitor visitor;
    private final Decoder decoder;
    private final Frames frames = new Frames();
    private boolean begun;
    private boolean framed;
    private @Nullable String damage;

    LineReader(Visitor visitor, Decoder decoder) {
      this.visitor = visitor;
      this.decoder = decoder;
    }

    @Override
    public void line(long number, byte[] bytes, int offset, int length) {
      // A writer that crashed leaves a run of NUL bytes before or after a record.
      int from = offset;
      int to = offset + length;
      while (from < to && bytes[from] == 0) {
        from++;
      }
      while (from < to && bytes[to - 1] == 0) {
        to--;
      }
      if (begun
          && !framed
          && decoder.isUtf8(bytes, from, to - from)
          && visitor.plain(number, bytes, from, to)) {
        return;
      }
      Decoder.Line line = decoder.decode(bytes, from, to - from);
      if (!begun && !line.text().isBlank()) {
        begun = true;
        framed = Frames.begin(line.text());
      }
      if (framed) {
        damage = damage != null ? damage : line.fault();
        frames.accept(number, line.text()).ifPresent(frame -> visitor.record(frame, damage));
        damage = line.text().isEmpty() ? null : damage;
      } else if (!line.text().isBlank()) {
        visitor.record(
            new Frames.Frame(number, line.text(), "message", line.text(), null), line.fault());
      }
    }

    void end() {
      frames.end().ifPresent(frame -> visitor.record(frame, damage));
    }
  }
}
