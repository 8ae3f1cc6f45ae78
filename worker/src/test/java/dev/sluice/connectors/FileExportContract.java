package dev.sluice.connectors;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;

/** The contract of exports, for one JSON file. */
abstract class FileExportContract extends ExportContract {
  abstract String content() throws Exception;

  @Override
  List<String> exported() throws Exception {
    return new ObjectMapper()
        .readTree(content())
        .valueStream()
        .map(row -> row.get("day").asText() + "|" + row.get("id") + "|" + row.get("note").asText())
        .toList();
  }
}
