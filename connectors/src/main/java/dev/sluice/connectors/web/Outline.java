package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.io.Reader;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** What paging needs to know of a page. It is read in one pass, and holds no record. */
final class Outline {
  private static final JsonFactory JSON =
      JsonFactory.builder().enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS).build();
  private static final Pattern NAMES_NEXT_PAGE =
      Pattern.compile("(?i)(.*\\.)?next(_?page)?(_?(url|uri|link|cursor|token))?");
  private static final int MAX_KEYS = 100;

  /** A text, number or flag, as it was written. */
  record Value(String text, boolean isNumber) {}

  private final String under;
  private final Paging paging;
  private final Set<String> wanted;
  private final String after;
  private final Map<String, Value> values = new HashMap<>();
  private final Set<String> present = new LinkedHashSet<>();
  private final Set<String> keys = new LinkedHashSet<>();
  private final CRC32 oneSum = new CRC32();
  private final CRC32C otherSum = new CRC32C();
  private long documents;
  private long records;
  private boolean hasList;
  private boolean listIsNull;
  private boolean startsWithArray;
  private boolean reportsError;
  private @Nullable Value last;
  private @Nullable String otherList;
  private @Nullable String otherNext;

  /** Makes the outline of an empty page. {@code under} is empty if the format has none. */
  Outline(String under, Paging paging) {
    this.under = under;
    this.paging = paging;
    wanted = paging.paths();
    after = paging.settings().find("after").orElse("");
  }

  void read(Reader page) throws IOException {
    try (JsonParser parser = JSON.createParser(page)) {
      while (parser.nextToken() != null) {
        if (!parser.currentToken().isStructStart()) {
          throw new JsonParseException(parser, "neither an object nor an array");
        }
        boolean isArray = parser.hasToken(JsonToken.START_ARRAY);
        startsWithArray |= documents++ == 0 && isArray;
        if (under.isEmpty() && isArray) {
          list(parser);
        } else if (under.isEmpty()) {
          hasList = true;
          record(parser, true);
        } else {
          envelope(parser, "");
        }
      }
    }
  }

  private void envelope(JsonParser parser, String path) throws IOException {
    if (path.equals(under) && parser.currentToken().isStructStart()) {
      list(parser);
      return;
    }
    note(parser, path);
    if (parser.hasToken(JsonToken.START_OBJECT)) {
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String name = parser.currentName();
        if (path.isEmpty() && keys.size() < MAX_KEYS) {
          keys.add(name);
        }
        reportsError |= isError(path);
        parser.nextToken();
        envelope(parser, join(path, name));
      }
    } else if (parser.hasToken(JsonToken.START_ARRAY)) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        reportsError |= isError(path);
        noteList(parser, path);
        parser.skipChildren();
      }
    }
  }

  private void note(JsonParser parser, String path) throws IOException {
    JsonToken token = parser.currentToken();
    if (wanted.contains(path)) {
      present.add(path);
    }
    if (token == JsonToken.VALUE_NULL) {
      listIsNull |= path.equals(under);
    } else if (token.isScalarValue() && !parser.getText().isEmpty()) {
      String text = parser.getText();
      if (wanted.contains(path)) {
        values.put(path, new Value(text, token.isNumeric()));
      } else if (!token.isBoolean()
          && !text.equals("0")
          && NAMES_NEXT_PAGE.matcher(path).matches()) {
        otherNext = path;
      }
      reportsError |=
          (isError(path) && !text.matches("(?i)false|0|ok|none"))
              || ((path.equals("ok") || path.equals("success")) && text.equals("false"))
              || (path.equals("status") && text.matches("(?i)error|fail(ed|ure)?"));
    }
    if (wanted.contains(path) && token.isStructStart()) {
      present.remove(path); // A path that stops short of the value has not found it.
    }
  }

  private static boolean isError(String path) {
    return path.equals("error") || path.equals("errors");
  }

  private void noteList(JsonParser parser, String path) {
    if (otherList == null && parser.hasToken(JsonToken.START_OBJECT)) {
      otherList = path;
    }
  }

  private void list(JsonParser parser) throws IOException {
    hasList = true;
    if (parser.hasToken(JsonToken.START_OBJECT)) {
      record(parser, false);
      return;
    }
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      record(parser, false);
    }
  }

  private void record(JsonParser parser, boolean isWholePage) throws IOException {
    records++;
    last = null;
    field(parser, isWholePage || !after.isEmpty() ? "" : null, isWholePage);
  }

  /** {@code path} is null where it is of no interest. */
  private void field(JsonParser parser, @Nullable String path, boolean isWholePage)
      throws IOException {
    JsonToken token = parser.currentToken();
    sum(parser);
    if (path != null && isWholePage) {
      note(parser, path);
    }
    if (token == JsonToken.START_OBJECT) {
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String inner = path == null ? null : join(path, parser.currentName());
        sum(parser);
        parser.nextToken();
        field(parser, inner, isWholePage);
      }
    } else if (token == JsonToken.START_ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (path != null && isWholePage) {
          noteList(parser, path);
        }
        field(parser, null, false);
      }
    } else if (after.equals(path) && token != JsonToken.VALUE_NULL) {
      last = new Value(parser.getText(), token.isNumeric());
    }
  }

  private void sum(JsonParser parser) throws IOException {
    byte[] text = (parser.getText() + "\n").getBytes(UTF_8);
    oneSum.update(text);
    otherSum.update(text);
  }

  private static String join(String path, String name) {
    return path.isEmpty() ? name : path + "." + name;
  }

  /**
   * Returns the value at the path that a key of {@code pages} names, unless it is null or empty.
   */
  Optional<Value> value(String key) {
    return paging.settings().find(key).map(values::get);
  }

  /** Tells whether the page has the path that a key of {@code pages} names, even as null. */
  boolean mentions(String key) {
    return paging.settings().find(key).filter(present::contains).isPresent();
  }

  /** Returns the field {@code after} of the last record. */
  Optional<Value> last() {
    return Optional.ofNullable(last);
  }

  /** Returns a checksum of the records, without what surrounds them. */
  long checksum() {
    return oneSum.getValue() << 32 | otherSum.getValue();
  }

  long documents() {
    return documents;
  }

  long records() {
    return records;
  }

  /** Returns the page's outermost fields. */
  Set<String> keys() {
    return keys;
  }

  boolean hasList() {
    return hasList;
  }

  boolean listIsNull() {
    return listIsNull;
  }

  boolean startsWithArray() {
    return startsWithArray;
  }

  boolean reportsError() {
    return reportsError;
  }

  /**
   * Returns the path of a list of objects that the format does not name. It is empty for the page.
   */
  Optional<String> otherList() {
    return Optional.ofNullable(otherList);
  }

  /** Returns the path of what looks like a pointer to a next page, and that no setting names. */
  Optional<String> otherNext() {
    return Optional.ofNullable(otherNext);
  }
}
