package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.Row;

/** Takes the records of one file. Lines count from 1. */
public interface RecordSink {
  /** For a reading that is only to show whether the file is refused. */
  RecordSink NONE =
      new RecordSink() {
        @Override
        public void record(long line, byte[] fields, int offset, int length) {}

        @Override
        public void malformed(long line, String reason) {}
      };

  /** For a file that has no quarantine, and is taken whole or not at all. */
  static RecordSink refusingMalformed() {
    return new RecordSink() {
      @Override
      public void record(long line, byte[] fields, int offset, int length) {}

      @Override
      public void malformed(long line, String reason) {
        throw SluiceException.permanent("line " + line + ": " + reason + ". Mend the file.");
      }
    };
  }

  /** Takes a record whose fields are in the form that {@link RecordWriter} describes. */
  void record(long line, byte[] fields, int offset, int length);

  default void record(long line, Row row) {
    byte[] fields = RecordWriter.encode(row);
    record(line, fields, 0, fields.length);
  }

  void malformed(long line, String reason);
}
