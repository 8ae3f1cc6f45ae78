package dev.sluice.format;

import com.google.common.base.Utf8;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The lines and records of a delimited file.
 *
 * @param encoding of any line that is not UTF-8
 */
record DelimitedText(Path file, @Nullable Charset encoding) {
  static final String DELIMITERS = ",;\t|";

  /** Stands for the delimiter of a file that has one column. No decoded line has it. */
  static final char NO_DELIMITER = '\0';

  static final int HEAD_LINES = 60;
  private static final int LONGEST_HEAD = 1 << 20;

  /** Ends a reading early. */
  private static final class Enough extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  /** Returns the first lines, among which the header must be. */
  List<String> head() throws IOException {
    List<String> lines = new ArrayList<>();
    AtomicLong size = new AtomicLong();
    try {
      Lines.read(
          file,
          (number, bytes, offset, length) -> {
            lines.add(decode(number, bytes, offset, length));
            if (number == HEAD_LINES || size.addAndGet(length) > LONGEST_HEAD) {
              throw new Enough();
            }
          });
      return lines;
    } catch (Enough e) {
      return lines;
    }
  }

  /** Returns the fields of the record that starts at a line of the head, or none. */
  static List<String> fieldsAt(List<String> head, int index, char delimiter) {
    QuotedRecords records = new QuotedRecords(delimiter);
    for (String line : head.subList(index, head.size())) {
      Optional<QuotedRecords.Entry> record = records.accept(0, line);
      if (record.isPresent()) {
        return record.map(QuotedRecords.Entry::fields).orElse(List.of());
      }
    }
    return List.of();
  }

  /** Visits the records from a line on, but not the blank ones. */
  void read(long firstLine, char delimiter, Consumer<QuotedRecords.Entry> visitor)
      throws IOException {
    QuotedRecords records = new QuotedRecords(delimiter);
    Lines.read(
        file,
        (number, bytes, offset, length) -> {
          if (number >= firstLine) {
            records
                .accept(number, decode(number, bytes, offset, length))
                .filter(record -> !record.isBlank())
                .ifPresent(visitor);
          }
        });
    records.end();
  }

  private String decode(long number, byte[] bytes, int offset, int length) {
    if (Utf8.isWellFormed(bytes, offset, length)) {
      return Lines.text(bytes, offset, length);
    }
    if (encoding != null) {
      return new String(bytes, offset, length, encoding).replace('\0', '\uFFFD');
    }
    return Lines.guess(bytes, offset, length)
        .orElseThrow(
            () ->
                SluiceException.permanent(
                    "line "
                        + number
                        + " is not UTF-8, and does not look like Windows-1252. Set the format's"
                        + " 'encoding', such as windows-1251."));
  }
}
