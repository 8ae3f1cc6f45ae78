package dev.sluice.export;

import dev.sluice.api.Settings;
import dev.sluice.status.CsvWriter;
import dev.sluice.status.JsonWriter;
import dev.sluice.status.ResultWriter;
import dev.sluice.status.XlsxWriter;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Warehouse;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The kinds of file that a table can be exported to. */
enum ExportFormat {
  CSV,
  JSON,
  PARQUET,
  XLSX;

  static ExportFormat of(String url, Settings settings) {
    if (url.endsWith("/") || url.isEmpty()) {
      throw SluiceException.invalid("'to' must name a file, such as out/{{ ds }}.csv.");
    }
    return settings
        .find("format")
        .map(text -> Values.choice(ExportFormat.class, text))
        .or(
            () ->
                Stream.of(values())
                    .filter(format -> url.toUpperCase(Locale.ROOT).endsWith("." + format.name()))
                    .findAny())
        .orElseThrow(
            () ->
                SluiceException.invalid(
                    "'to' is not the URL of a database, and does not end in .csv, .json, .parquet"
                        + " or .xlsx. For a file of another name, set 'format'."));
  }

  void write(Warehouse warehouse, String sql, boolean guardsFormulas, Path file)
      throws IOException {
    if (this == PARQUET) {
      warehouse.export(sql, file);
    } else if (this == XLSX) {
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
        XlsxWriter workbook = new XlsxWriter(out);
        warehouse.ask(sql, workbook);
        workbook.finish();
      }
    } else {
      try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(file))) {
        ResultWriter writer =
            this == JSON
                ? new JsonWriter(out)
                : guardsFormulas ? CsvWriter.forSpreadsheets(out) : new CsvWriter(out);
        try {
          warehouse.ask(sql, writer);
          writer.finish();
        } catch (ResultWriter.ReaderGone e) {
          LoggerFactory.getLogger(ExportFormat.class).debug("A write failed", e);
        }
        if (out.checkError()) {
          throw new IOException("the disk refused a write");
        }
      }
    }
  }
}
