package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The tables of a delimited file: one for each member of an archive.
 *
 * @param encoding of any line that is not UTF-8
 */
record DelimitedText(LineSource source, @Nullable Charset encoding) {
  static final String DELIMITERS = ",;\t|";

  /** Stands for the delimiter of a file that has one column. No decoded line has it. */
  static final char NO_DELIMITER = '\0';

  static final int HEAD_LINES = 60;
  private static final int LONGEST_HEAD = 1 << 20;

  /** Gives the name of each member, and then its lines. */
  @FunctionalInterface
  interface LineSource {
    void read(Consumer<String> member, Lines.Visitor lines) throws IOException;
  }

  /** Takes the records of one table. */
  interface Table {
    /** Returns false to have the record split with care, and handed to {@link #record}. */
    boolean plain(long line, PlainLine fields);

    /** {@code damage} says why the record's text is not as it was written, if it is not. */
    void record(QuotedRecords.Entry record, @Nullable String damage);

    default void end() {}
  }

  /** A table that starts at a line of its member's head. */
  record Opened(Table table, int firstIndex, char delimiter) {}

  /** Finds a member's table in its first lines. */
  @FunctionalInterface
  interface Opener {
    Optional<Opened> open(String member, List<String> head);
  }

  static DelimitedText of(RawContent file, @Nullable Charset encoding) {
    return new DelimitedText((member, lines) -> Lines.read(file, member, lines), encoding);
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

  /** Hands each table its records, but not the blank ones. */
  void read(Opener opener) throws IOException {
    Reading reading = new Reading(opener, new Decoder(encoding));
    source.read(reading::begin, reading);
    reading.begin("");
  }

  /** Holds a member's first lines back until they have shown where its table starts. */
  private static final class Reading implements Lines.Visitor {
    @SuppressWarnings("ArrayRecordComponent") // None is compared.
    private record Held(long number, byte[] bytes) {}

    private final Opener opener;
    private final Decoder decoder;
    private final List<Held> head = new ArrayList<>();
    private String member = "";
    private long headBytes;
    private @Nullable Splitter splitter;

    Reading(Opener opener, Decoder decoder) {
      this.opener = opener;
      this.decoder = decoder;
    }

    void begin(String next) {
      open();
      if (splitter != null) {
        splitter.end();
      }
      splitter = null;
      member = next;
    }

    @Override
    public void line(long number, byte[] bytes, int offset, int length) {
      if (splitter != null) {
        splitter.line(number, bytes, offset, length);
        return;
      }
      head.add(new Held(number, Arrays.copyOfRange(bytes, offset, offset + length)));
      headBytes += length;
      // The decoder learns the file's encoding from all of the head before it reads any of it.
      boolean unused = decoder.isUtf8(bytes, offset, length);
      if (head.size() == HEAD_LINES || headBytes > LONGEST_HEAD) {
        open();
      }
    }

    private void open() {
      List<String> lines =
          head.stream()
              .map(
                  held ->
                      decode(decoder, held.number(), held.bytes(), 0, held.bytes().length).text())
              .toList();
      Optional<Opened> opened = lines.isEmpty() ? Optional.empty() : opener.open(member, lines);
      if (opened.isPresent()) {
        splitter = new Splitter(opened.get(), decoder);
        for (Held held : head.subList(opened.get().firstIndex(), head.size())) {
          splitter.line(held.number(), held.bytes(), 0, held.bytes().length);
        }
      }
      head.clear();
      headBytes = 0;
    }
  }

  /** Splits each line the quick way if it can, and otherwise with care. */
  private static final class Splitter implements Lines.Visitor {
    private final Table table;
    private final Decoder decoder;
    private final QuotedRecords careful;
    private final @Nullable PlainLine quick;
    private @Nullable String damage;

    Splitter(Opened opened, Decoder decoder) {
      this.table = opened.table();
      this.decoder = decoder;
      this.careful = new QuotedRecords(opened.delimiter());
      this.quick = PlainLine.suits(opened.delimiter()) ? new PlainLine(opened.delimiter()) : null;
    }

    @Override
    public void line(long number, byte[] bytes, int offset, int length) {
      boolean utf8 = decoder.isUtf8(bytes, offset, length);
      if (utf8 && takesPlain(number, bytes, offset, length)) {
        return;
      }
      Decoder.Line line = decode(decoder, number, bytes, offset, length);
      if (!utf8 && line.state() == Decoder.State.WHOLE) {
        byte[] recoded = line.text().getBytes(UTF_8);
        if (takesPlain(number, recoded, 0, recoded.length)) {
          return;
        }
      }
      damage = damage != null ? damage : line.fault();
      Optional<QuotedRecords.Entry> record = careful.accept(number, line.text());
      if (record.isPresent()) {
        if (!record.get().isBlank()) {
          table.record(record.get(), damage);
        }
        damage = null;
      }
    }

    private boolean takesPlain(long number, byte[] bytes, int offset, int length) {
      return quick != null
          && !careful.isOpen()
          && quick.split(bytes, offset, offset + length)
          && quick.filled() > 0
          && table.plain(number, quick);
    }

    void end() {
      careful.end();
      table.end();
    }
  }

  private static Decoder.Line decode(
      Decoder decoder, long number, byte[] bytes, int offset, int length) {
    Decoder.Line line = decoder.decode(bytes, offset, length);
    if (line.state() == Decoder.State.FOREIGN) {
      throw SluiceException.permanent(
          "line "
              + number
              + " is not UTF-8, and does not look like Windows-1252. "
              + Decoder.ADVICE
              + ".");
    }
    return line;
  }
}
