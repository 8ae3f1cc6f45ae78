package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Bytes as text has them. */
final class WrittenBytes {
  private static final Pattern ESCAPE = Pattern.compile("\\\\x(\\p{XDigit}{2})");

  private static final Pattern BARE_HEX = Pattern.compile("[0-9a-f]++|(?=.*\\d)[0-9A-F]{8,}+");

  private WrittenBytes() {}

  /**
   * Reads base64, or the hex digits after \x that PostgreSQL writes. Bare hex digits could be
   * either.
   */
  static Optional<byte[]> read(String text) {
    if (text.length() % 2 == 0 && BARE_HEX.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          text.startsWith("\\x")
              ? HexFormat.of().parseHex(text.substring(2))
              : Base64.getDecoder().decode(text.replace('-', '+').replace('_', '/')));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** Returns what {@link #read} takes, for ASCII in which any other byte is escaped as \x00. */
  static String fromEscaped(String text) {
    String bytes =
        ESCAPE
            .matcher(text)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
    return text.isEmpty() ? "" : "\\x" + HexFormat.of().formatHex(bytes.getBytes(ISO_8859_1));
  }
}
