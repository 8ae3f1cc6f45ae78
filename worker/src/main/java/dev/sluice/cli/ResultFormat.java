package dev.sluice.cli;

import dev.sluice.status.CsvWriter;
import dev.sluice.status.JsonWriter;
import dev.sluice.status.ResultWriter;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The forms that a query's result can take. */
enum ResultFormat {
  TABLE,
  CSV,
  JSON,
  PARQUET,
  XLSX;

  static ResultFormat forFile(@Nullable Path file) {
    if (file == null) {
      return TABLE;
    }
    String name = file.toString().toUpperCase(Locale.ROOT);
    return Stream.of(values())
        .filter(format -> name.endsWith("." + format.name()))
        .findAny()
        .orElse(CSV);
  }

  boolean isText() {
    return this != PARQUET && this != XLSX;
  }

  ResultWriter writer(PrintWriter out, boolean guardsFormulas) {
    return switch (this) {
      case TABLE -> new TableWriter(out);
      case CSV -> guardsFormulas ? CsvWriter.forSpreadsheets(out) : new CsvWriter(out);
      case JSON -> new JsonWriter(out);
      case PARQUET, XLSX -> throw new IllegalStateException(this + " is not text");
    };
  }
}
