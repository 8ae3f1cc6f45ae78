package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Puts lines together into records whose fields may be quoted, as RFC 4180 has it. It is not left
 * to a library because the quarantine needs each record's own text, and a broken one must not end
 * the file.
 */
final class QuotedRecords {
  /** Twice the columns of a spreadsheet. */
  static final int MOST_FIELDS = 1 << 15;

  /** {@code fields} is absent if the record's quotes are broken. */
  record Entry(long line, String text, @Nullable List<String> fields) {
    /** Returns the number of fields up to the last that is not empty. */
    static int filled(List<String> fields) {
      int filled = fields.size();
      while (filled > 0 && fields.get(filled - 1).isEmpty()) {
        filled--;
      }
      return filled;
    }

    boolean isBlank() {
      return fields != null
          && fields.stream().allMatch(field -> field.isEmpty() || field.equals("\032"));
    }
  }

  private enum State {
    UNQUOTED,
    QUOTED,
    CLOSED
  }

  private final char delimiter;
  private final StringBuilder text = new StringBuilder();
  private final StringBuilder field = new StringBuilder();
  private List<String> fields = new ArrayList<>();
  private State state = State.UNQUOTED;
  private boolean broken;
  private long start;

  QuotedRecords(char delimiter) {
    this.delimiter = delimiter;
  }

  /** Takes the next line, and returns the record that it ends, if any. */
  Optional<Entry> accept(long number, String line) {
    if (state == State.QUOTED) {
      text.append('\n');
      field.append('\n');
    } else {
      start = number;
    }
    if (text.append(line).length() > Lines.MAX_LINE_BYTES) {
      throw SluiceException.permanent(
          "the record at line %d is longer than the limit of %d MiB. Look there for a quote mark that is not closed."
              .formatted(start, Lines.MAX_LINE_BYTES >> 20));
    }
    for (int i = 0; i < line.length(); i++) {
      char next = line.charAt(i);
      if (state != State.QUOTED) {
        outsideQuotes(next);
      } else if (next != '"') {
        field.append(next);
      } else if (line.startsWith("\"", i + 1)) {
        field.append(line.charAt(++i));
      } else {
        state = State.CLOSED;
      }
    }
    return state == State.QUOTED ? Optional.empty() : Optional.of(endRecord());
  }

  /** Tells whether the next line continues a record. */
  boolean isOpen() {
    return state == State.QUOTED;
  }

  /** Refuses a file that ends inside quotes, which would have swallowed all its later records. */
  void end() {
    if (state == State.QUOTED) {
      throw SluiceException.permanent(
          "a quote mark in the record at line " + start + " is never closed. Mend the file.");
    }
  }

  private void outsideQuotes(char next) {
    if (next == delimiter) {
      endField();
    } else if (state == State.CLOSED) {
      broken |= next != ' ';
    } else if (next == '"' && holdsOnlySpaces()) {
      field.setLength(0);
      state = State.QUOTED;
    } else {
      field.append(next);
    }
  }

  /** It looks from the end, so that a field of many quote marks takes no longer than any other. */
  private boolean holdsOnlySpaces() {
    int length = field.length();
    while (length > 0 && field.charAt(length - 1) == ' ') {
      length--;
    }
    return length == 0;
  }

  private void endField() {
    if (fields.size() == MOST_FIELDS) {
      throw SluiceException.permanent(
          "the record at line %d has more than the limit of %s. Check that this is the right kind of file."
              .formatted(start, Words.count(MOST_FIELDS, "field")));
    }
    fields.add(state == State.CLOSED ? field.toString() : field.toString().strip());
    field.setLength(0);
    state = State.UNQUOTED;
  }

  private Entry endRecord() {
    endField();
    Entry record = new Entry(start, text.toString(), broken ? null : fields);
    text.setLength(0);
    fields = new ArrayList<>();
    broken = false;
    return record;
  }
}
