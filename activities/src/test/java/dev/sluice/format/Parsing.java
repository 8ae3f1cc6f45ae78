package dev.sluice.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a format over some bytes. */
final class Parsing {
  private Parsing() {}

  /** Returns "line: fields" for each record, and "line is bad: reason" for each malformed one. */
  static List<String> results(Format format, byte[] content) throws IOException {
    Path file = Files.write(Files.createTempFile("records", ""), content);
    List<String> results = new ArrayList<>();
    try {
      format.parse(
          new RawContent(file, null),
          new RecordSink() {
            @Override
            public void record(long line, byte[] fields, int offset, int length) {
              results.add(line + ": " + new String(fields, offset, length, UTF_8));
            }

            @Override
            public void malformed(long line, String reason) {
              results.add(line + " is bad: " + reason);
            }
          });
      return results;
    } finally {
      Files.delete(file);
    }
  }
}
