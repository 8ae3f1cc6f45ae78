package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.google.common.base.Utf8;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.commons.io.input.ReaderInputStream;
import org.jspecify.annotations.Nullable;

/** Streams the records of JSON that is not one a line: arrays, and objects spread over lines. */
final class JsonDocuments {
  private static final int HEAD_BYTES = 4096;
  private static final int SAMPLE_BYTES = 1 << 20;
  private static final ObjectWriter WRITER =
      new ObjectMapper().writer().without(JsonWriteFeature.WRITE_NAN_AS_STRINGS);
  private static final Pattern BEGINNING = Pattern.compile("\\s*(\\[|\\{[ \\t]*[\\r\\n])");

  private final ObjectMapper json;
  private final Consumer<JsonNode> visitor;
  private @Nullable Allowance ofRecord;

  JsonDocuments(ObjectMapper json, Consumer<JsonNode> visitor) {
    this.json = json;
    this.visitor = visitor;
  }

  /** Leaves the stream where it was. */
  static boolean begin(BufferedInputStream in) throws IOException {
    in.mark(HEAD_BYTES);
    String head = new String(in.readNBytes(HEAD_BYTES), ISO_8859_1);
    in.reset();
    return BEGINNING.matcher(head).lookingAt();
  }

  /** Returns a record as JSON in which NaN is still no text. */
  static String text(JsonNode record) {
    try {
      return WRITER.writeValueAsString(record);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A document has no lines to decode one by one, so its start shows the encoding of all of it. */
  static InputStream asUtf8(BufferedInputStream in, @Nullable Charset stated) throws IOException {
    in.mark(SAMPLE_BYTES);
    byte[] head = in.readNBytes(SAMPLE_BYTES);
    in.reset();
    int length = head.length;
    while (head.length == SAMPLE_BYTES && length > 0 && head[length - 1] < 0) {
      length--; // The last letter may be cut.
    }
    boolean wellFormed = Utf8.isWellFormed(head, 0, length);
    Charset charset =
        wellFormed && new String(head, 0, length, UTF_8).length() < length && !UTF_8.equals(stated)
            ? null
            : stated == null
                    && !wellFormed
                    && new Decoder(null).decode(head, 0, length).state() == Decoder.State.WHOLE
                ? Decoder.WESTERN
                : stated;
    return charset == null
        ? in
        : ReaderInputStream.builder()
            .setReader(new InputStreamReader(in, charset))
            .setCharset(UTF_8)
            .get();
  }

  /** {@code under} names the fields that lead to the array, if it lies inside an object. */
  void read(InputStream in, List<String> under) throws IOException {
    try (JsonParser parser =
        json.createParser(bounded(in)).disable(JsonParser.Feature.AUTO_CLOSE_SOURCE)) {
      while (parser.nextToken() != null) {
        if (!descend(parser, under)) {
          throw SluiceException.permanent(
              "it has nothing under '"
                  + String.join(".", under)
                  + "'. Check the format's 'under' setting.");
        }
      }
    } catch (JsonProcessingException e) {
      String where =
          e.getLocation() == null
              ? ""
              : " at line %d, column %d"
                  .formatted(e.getLocation().getLineNr(), e.getLocation().getColumnNr());
      throw SluiceException.permanent(
              "it is not valid JSON" + where + ": " + JsonRecords.reason(e) + ". Mend the file.")
          .causedBy(e);
    }
  }

  private boolean descend(JsonParser parser, List<String> path) throws IOException {
    if (path.isEmpty()) {
      if (parser.currentToken() != JsonToken.START_ARRAY) {
        take(parser);
        return true;
      }
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        take(parser);
      }
      return true;
    }
    boolean found = false;
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      boolean wanted = parser.currentName().equals(path.get(0));
      JsonToken value = parser.nextToken();
      if (wanted && (path.size() == 1 || value == JsonToken.START_OBJECT)) {
        found |= descend(parser, path.subList(1, path.size()));
      } else {
        parser.skipChildren();
      }
    }
    return found;
  }

  private void take(JsonParser parser) throws IOException {
    Threads.checkInterrupt();
    visitor.accept(
        json.reader().without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS).readTree(parser));
    requireNonNull(ofRecord).renew(Lines.MAX_LINE_BYTES);
  }

  private InputStream bounded(InputStream content) {
    ofRecord =
        new Allowance(
            content,
            Lines.MAX_LINE_BYTES,
            () ->
                SluiceException.permanent(
                    "a record is longer than the limit of "
                        + (Lines.MAX_LINE_BYTES >> 20)
                        + " MiB. If the records lie inside an object, name their field with the"
                        + " format's 'under' setting."));
    return ofRecord;
  }
}
