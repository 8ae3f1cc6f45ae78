package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.sluice.api.Export;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.postgresql.copy.CopyIn;

/** Writes the text form of PostgreSQL's COPY, which a column of any fitting type takes. */
final class TextCopy implements Export.Reader {
  private static final int BUFFER = 1 << 16;

  private final CopyIn copy;
  private final StringBuilder lines = new StringBuilder();

  TextCopy(CopyIn copy) {
    this.copy = copy;
  }

  @Override
  public void row(@Nullable Object[] values) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      if (value == null) {
        lines.append("\\N");
      } else {
        appendEscaped(text(value));
      }
      lines.append(i == values.length - 1 ? '\n' : '\t');
    }
    if (lines.length() >= BUFFER) {
      send();
    }
  }

  void end() throws SQLException {
    send();
    copy.endCopy();
  }

  private void send() throws SQLException {
    byte[] bytes = lines.toString().getBytes(UTF_8);
    copy.writeToCopy(bytes, 0, bytes.length);
    lines.setLength(0);
  }

  private void appendEscaped(String text) {
    for (int i = 0; i < text.length(); i++) {
      char letter = text.charAt(i);
      switch (letter) {
        case '\\' -> lines.append("\\\\");
        case '\t' -> lines.append("\\t");
        case '\n' -> lines.append("\\n");
        case '\r' -> lines.append("\\r");
        default -> lines.append(letter);
      }
    }
  }

  private static String text(Object value) {
    if (value instanceof List<?> items) {
      return items.stream()
          .map(
              item ->
                  item == null
                      ? "NULL"
                      : '"' + text(item).replace("\\", "\\\\").replace("\"", "\\\"") + '"')
          .collect(joining(",", "{", "}"));
    }
    if (value instanceof BigDecimal number) {
      // Without its zeros, a whole number also suits a column of integers.
      return number.stripTrailingZeros().toPlainString();
    }
    return value instanceof byte[] bytes
        ? "\\x" + HexFormat.of().formatHex(bytes)
        : value.toString();
  }
}
