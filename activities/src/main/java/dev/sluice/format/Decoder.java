package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import java.nio.charset.Charset;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the lines of one file into text. A line that is UTF-8 is read as that. */
final class Decoder {
  static final Charset WESTERN = Charset.forName("windows-1252");
  static final String ADVICE = "Set the format's 'encoding', such as windows-1251 or GBK";

  /**
   * Western text has an accent here and there. Text in another script reads as runs or whole words
   * of them.
   */
  private static final Pattern NOT_WESTERN =
      Pattern.compile(
          "\uFFFD|[^\\p{ASCII}]{4}|(?<![A-Za-z\\P{ASCII}])(?![«“‘„‹¿¡])(?=\\P{ASCII}{0,2}[À-ÿ])\\P{ASCII}{2,3}(?![A-Za-z\\P{ASCII}])");

  /** How far a line could be read. */
  enum State {
    WHOLE,
    /** Some of its bytes are no text, and have become U+FFFD. */
    DAMAGED,
    /** It is in an encoding that nobody has named. */
    FOREIGN
  }

  record Line(String text, State state) {
    /** Returns why its record cannot be published, if it cannot. */
    @Nullable String fault() {
      return switch (state) {
        case WHOLE -> null;
        case DAMAGED ->
            "it has a NUL or a stray byte. To read such bytes as U+FFFD, set the format's"
                + " 'encoding' to utf-8";
        case FOREIGN -> "it is not UTF-8, and does not look like Windows-1252. " + ADVICE;
      };
    }
  }

  private final @Nullable Charset stated;
  private boolean isInStated;

  /** Stating UTF-8 says that any other bytes are to be replaced. */
  Decoder(@Nullable Charset stated) {
    this.stated = stated;
  }

  /**
   * Tells whether a line's bytes are its UTF-8. A short line of GBK or the like can be valid UTF-8
   * by chance, so once a line has shown the file to be in such an encoding, none is.
   */
  boolean isUtf8(byte[] bytes, int offset, int length) {
    if (isInStated) {
      return false;
    }
    boolean wellFormed = Utf8.isWellFormed(bytes, offset, length);
    isInStated =
        !wellFormed
            && stated != null
            && !stated.equals(UTF_8)
            && stated.canEncode()
            && stated.newEncoder().maxBytesPerChar() > 1;
    return wellFormed;
  }

  Line decode(byte[] bytes, int offset, int length) {
    if (UTF_8.equals(stated)) {
      return new Line(Lines.text(bytes, offset, length), State.WHOLE);
    }
    if (isUtf8(bytes, offset, length)) {
      return withoutNul(new String(bytes, offset, length, UTF_8));
    }
    if (stated != null) {
      String text = new String(bytes, offset, length, stated);
      return text.indexOf('\uFFFD') < 0
          ? withoutNul(text)
          : new Line(text.replace('\0', '\uFFFD'), State.DAMAGED);
    }
    String utf8 = Lines.text(bytes, offset, length);
    if (utf8.chars().filter(c -> c >= 0x80).count()
        >= 2 * utf8.chars().filter(c -> c == '\uFFFD').count()) {
      return new Line(utf8, State.DAMAGED);
    }
    String western = new String(bytes, offset, length, WESTERN);
    return NOT_WESTERN.matcher(western).find()
        ? new Line(utf8, State.FOREIGN)
        : withoutNul(western);
  }

  private static Line withoutNul(String text) {
    return text.indexOf('\0') < 0
        ? new Line(text, State.WHOLE)
        : new Line(text.replace('\0', '\uFFFD'), State.DAMAGED);
  }
}
