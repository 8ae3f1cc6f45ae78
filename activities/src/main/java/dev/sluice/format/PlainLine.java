package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the fields of a line of UTF-8 without copying them. It takes only a line that is one whole
 * record with regular quotes, and leaves any other to {@link QuotedRecords}.
 */
final class PlainLine {
  private final byte delimiter;
  private int[] starts = new int[16];
  private int[] ends = new int[16];
  private boolean[] hasQuotes = new boolean[16];
  private byte[] bytes = new byte[0];
  private int count;

  PlainLine(char delimiter) {
    this.delimiter = (byte) delimiter;
  }

  /** Tells whether lines with this delimiter can be split as bytes. */
  static boolean suits(char delimiter) {
    return delimiter < 0x80 && delimiter != ' ';
  }

  /** Returns false if the line needs care. */
  boolean split(byte[] line, int from, int to) {
    bytes = line;
    count = 0;
    for (int i = from; count < QuotedRecords.MOST_FIELDS; i++) {
      i = i < to && line[i] == '"' ? quoted(i + 1, to) : unquoted(i, to);
      if (i < 0 || i == to) {
        return i == to;
      }
    }
    return false;
  }

  private int unquoted(int from, int to) {
    byte[] line = bytes;
    int i = from;
    for (; i < to && line[i] != delimiter; i++) {
      if (line[i] <= '"' && (line[i] == '"' || isControl(line[i]))) {
        return -1;
      }
    }
    int start = from;
    int end = i;
    while (start < end && line[start] == ' ') {
      start++;
    }
    while (start < end && line[end - 1] == ' ') {
      end--;
    }
    if ((end - start >= 3 && (isWideSpace(start) || isWideSpace(end - 3)))
        || (delimiter == 0 && i < to)) {
      return -1;
    }
    add(start, end, false);
    return i;
  }

  private int quoted(int from, int to) {
    byte[] line = bytes;
    boolean doubled = false;
    for (int i = from; i < to; i++) {
      if (line[i] > '"') {
        continue;
      }
      if (isControl(line[i])) {
        return -1;
      }
      if (line[i] == '"') {
        if (i + 1 == to || (line[i + 1] == delimiter && delimiter != 0)) {
          add(from, i, doubled);
          return i + 1;
        }
        if (line[++i] != '"') {
          return -1;
        }
        doubled = true;
      }
    }
    return -1;
  }

  private void add(int start, int end, boolean doubled) {
    if (count == starts.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      ends = Arrays.copyOf(ends, 2 * count);
      hasQuotes = Arrays.copyOf(hasQuotes, 2 * count);
    }
    starts[count] = start;
    ends[count] = end;
    hasQuotes[count++] = doubled;
  }

  private static boolean isControl(byte next) {
    return (next & 0xE0) == 0;
  }

  /** The white space beyond ASCII takes three bytes. */
  private boolean isWideSpace(int at) {
    return bytes[at] >= (byte) 0xE1
        && bytes[at] <= (byte) 0xE3
        && new String(bytes, at, 3, UTF_8).isBlank();
  }

  int count() {
    return count;
  }

  /** Returns the number of fields up to the last that is not empty. */
  int filled() {
    int filled = count;
    while (filled > 0 && isEmpty(filled - 1)) {
      filled--;
    }
    return filled;
  }

  byte[] bytes() {
    return bytes;
  }

  int start(int field) {
    return starts[field];
  }

  int end(int field) {
    return ends[field];
  }

  /** A field that the line lacks is empty too. */
  boolean isEmpty(int field) {
    return field < 0 || field >= count || starts[field] == ends[field];
  }

  String text(int field) {
    if (isEmpty(field)) {
      return "";
    }
    String text = new String(bytes, starts[field], ends[field] - starts[field], UTF_8);
    return hasQuotes[field] ? text.replace("\"\"", "\"") : text;
  }

  List<String> texts() {
    List<String> texts = new ArrayList<>(count);
    for (int field = 0; field < count; field++) {
      texts.add(text(field));
    }
    return texts;
  }

  /** A record file quotes as CSV does. */
  void addText(int field, RecordBuffer out) {
    int quote = hasQuotes[field] ? 1 : 0;
    out.add(bytes, starts[field] - quote, ends[field] + quote);
  }

  /** Tells whether a field is all digits and their punctuation, and no year. */
  boolean hasFigure() {
    for (int field = 0; field < count; field++) {
      int length = ends[field] - starts[field];
      if (length > 0
          && bytes[starts[field]] >= '0'
          && bytes[starts[field]] <= '9'
          && isFigure(starts[field], ends[field])
          && !(length == 4 && bytes[starts[field]] <= '2')) {
        return true;
      }
    }
    return false;
  }

  private boolean isFigure(int from, int to) {
    for (int i = from; i < to; i++) {
      if ((bytes[i] < ',' || bytes[i] > ':') && bytes[i] != ' ') {
        return false;
      }
    }
    return true;
  }
}
