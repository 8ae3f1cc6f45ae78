package dev.sluice.api;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Writes values as YAML. Text is always in double quotes, so it is never read as anything else. */
final class YamlText {
  private static final Pattern PLAIN_KEY =
      Pattern.compile("(?!(null|true|false|yes|no|on|off|y|n)$)[a-z][a-z0-9_.]*");

  /** YAML allows a longer key only after a question mark. */
  private static final int LONGEST_SIMPLE_KEY = 1000;

  private YamlText() {}

  /** Returns a copy that holds only text, decimals, booleans, nulls, lists and {@link Keys}. */
  static @Nullable Object checked(String key, @Nullable Object value) {
    if (key.equals("<<")) {
      throw Failure.invalid("'<<' cannot be a key, since YAML reads it as a merge.");
    }
    if (value == null
        || value instanceof Boolean
        || value instanceof Keys
        || value instanceof BigDecimal) {
      return value;
    }
    if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
      return new BigDecimal(number.toString());
    }
    if (value instanceof Duration length) {
      return length(key, length);
    }
    if (value instanceof CharSequence
        || value instanceof LocalDate
        || value instanceof LocalDateTime
        || value instanceof OffsetDateTime
        || value instanceof Instant
        || value instanceof ZoneId) {
      return value.toString();
    }
    if (value instanceof List<?> list) {
      List<@Nullable Object> items = new ArrayList<>();
      list.forEach(item -> items.add(checked(key, item)));
      return items;
    }
    if (value instanceof LinkedHashMap || value instanceof SortedMap) {
      Keys keys = Keys.none();
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
        keys = keys.with(String.valueOf(entry.getKey()), entry.getValue());
      }
      return keys;
    }
    throw Failure.invalid(
        value instanceof Map
            ? "'" + key + "' is a map with no fixed order. Use Keys or a LinkedHashMap."
            : "'%s' has a %s that YAML cannot hold. Give text, a finite number, a List or Keys."
                .formatted(key, value.getClass().getName()));
  }

  private static String length(String key, Duration length) {
    if (length.toNanosPart() % 1_000_000 != 0) {
      throw Failure.invalid("'" + key + "' must be whole milliseconds, not " + length + ".");
    }
    long seconds = length.toSeconds();
    if (length.toNanosPart() != 0) {
      return length.toMillis() + "ms";
    }
    if (seconds == 0 || seconds % 60 != 0) {
      return seconds + "s";
    }
    if (seconds % 3600 != 0) {
      return length.toMinutes() + "m";
    }
    return seconds % 86_400 != 0 ? length.toHours() + "h" : length.toDays() + "d";
  }

  /** Takes {@link #checked} values, and maps of them. */
  static String of(Map<String, ?> entries) {
    StringBuilder out = new StringBuilder();
    write(entries, "", out);
    return out.toString();
  }

  private static void write(Map<?, ?> entries, String indent, StringBuilder out) {
    entries.forEach(
        (name, value) -> {
          String text = String.valueOf(name);
          String key = PLAIN_KEY.matcher(text).matches() ? text : quoted(text);
          out.append(indent)
              .append(key.length() > LONGEST_SIMPLE_KEY ? "? " + key + "\n" + indent : key)
              .append(':');
          writeValue(value, indent + "  ", out);
        });
  }

  private static void writeValue(@Nullable Object value, String indent, StringBuilder out) {
    if (value instanceof Keys keys) {
      writeValue(keys.entries(), indent, out);
    } else if (value instanceof Map<?, ?> map) {
      write(map, indent, out.append(map.isEmpty() ? " {}\n" : "\n"));
    } else if (value instanceof List<?> list) {
      out.append(list.isEmpty() ? " []\n" : "\n");
      list.forEach(item -> writeValue(item, indent + "  ", out.append(indent).append('-')));
    } else if (value instanceof String text) {
      out.append(' ').append(quoted(text)).append('\n');
    } else {
      out.append(' ')
          .append(value instanceof BigDecimal number ? number.toPlainString() : value)
          .append('\n');
    }
  }

  private static String quoted(String text) {
    StringBuilder out = new StringBuilder("\"");
    text.codePoints().forEach(point -> out.append(escaped(point)));
    return out.append('"').toString();
  }

  private static String escaped(int point) {
    if (point == '"' || point == '\\') {
      return "\\" + (char) point;
    }
    if (point == '\n') {
      return "\\n";
    }
    if (point >= ' ' && point <= '~') {
      return Character.toString(point);
    }
    // Which other characters are letters depends on the JDK, and the text must not.
    return (Character.isBmpCodePoint(point) ? "\\u%04x" : "\\U%08x").formatted(point);
  }
}
