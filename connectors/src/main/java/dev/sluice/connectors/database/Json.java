package dev.sluice.connectors.database;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes the values of rows as JSON. */
final class Json {
  private Json() {}

  /** With {@code areJson}, texts are taken to be JSON already. */
  static String array(List<?> values, boolean areJson) {
    return values.stream()
        .map(value -> areJson ? String.valueOf(value) : of(value))
        .collect(joining(",", "[", "]"));
  }

  private static String of(@Nullable Object value) {
    if (value instanceof List<?> items) {
      return array(items, false);
    }
    if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    if (value == null
        || value instanceof Long
        || value instanceof Boolean
        || (value instanceof Double number && Double.isFinite(number))) {
      return String.valueOf(value);
    }
    return quoted(
        value instanceof byte[] bytes
            ? Base64.getEncoder().encodeToString(bytes)
            : value.toString());
  }

  private static String quoted(String text) {
    StringBuilder json = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char letter = text.charAt(i);
      if (letter < ' ') {
        json.append("\\u").append(HexFormat.of().toHexDigits(letter));
      } else {
        json.append(letter == '"' || letter == '\\' ? "\\" : "").append(letter);
      }
    }
    return json.append('"').toString();
  }
}
