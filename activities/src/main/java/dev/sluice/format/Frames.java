package dev.sluice.format;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.SluiceException;
import java.time.Instant;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Puts the lines of a stream of server-sent events together. A frame ends at a blank line. */
public final class Frames {
  /** The comment that a collector puts before a frame that it received live. */
  public static final String RECEIVED = ":received ";

  /**
   * A frame that has data.
   *
   * @param line where it starts
   * @param text all its lines
   */
  public record Frame(
      long line, String text, String event, String data, @Nullable Instant receivedAt) {
    public boolean isError() {
      return event.equals("error");
    }
  }

  private final StringBuilder text = new StringBuilder();
  private @Nullable StringJoiner data;
  private String event = "message";
  private @Nullable Instant receivedAt;
  private long start;

  /** Tells whether a file that starts with this line holds frames. */
  static boolean begin(String line) {
    return line.matches("(?s)(event|id|data|retry)?:.*");
  }

  /** Takes the next line, and returns the frame that it ends, if any. */
  public Optional<Frame> accept(long number, String line) {
    if (line.isEmpty()) {
      return end();
    }
    if (line.startsWith(RECEIVED) && line.substring(RECEIVED.length()).matches("\\d{1,14}")) {
      receivedAt = Instant.ofEpochMilli(Long.parseLong(line.substring(RECEIVED.length())));
      return Optional.empty();
    }
    start = text.isEmpty() ? number : start;
    text.append(text.isEmpty() ? "" : "\n").append(line);
    if (text.length() > Lines.MAX_LINE_BYTES) {
      throw SluiceException.permanent(
          "the frame at line "
              + start
              + " is longer than the limit of "
              + (Lines.MAX_LINE_BYTES >> 20)
              + " MiB.");
    }
    if (line.startsWith("data:")) {
      data = requireNonNullElse(data, new StringJoiner("\n")).add(value(line));
    } else if (line.startsWith("event:")) {
      event = value(line);
    }
    return Optional.empty();
  }

  /** Returns what has been read since the last blank line, and starts afresh. */
  Optional<Frame> end() {
    Optional<Frame> frame =
        Optional.ofNullable(data)
            .map(lines -> new Frame(start, text.toString(), event, lines.toString(), receivedAt));
    text.setLength(0);
    data = null;
    event = "message";
    receivedAt = null;
    return frame;
  }

  private static String value(String line) {
    int from = line.indexOf(':') + 1;
    return line.substring(line.startsWith(" ", from) ? from + 1 : from);
  }
}
