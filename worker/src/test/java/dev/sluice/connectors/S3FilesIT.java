package dev.sluice.connectors;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

class S3FilesIT extends S3SourceContract {
  @Override
  String settings() {
    return "type: files, file: '%Y-%m-%d.json'";
  }

  @Test
  void anEmptyFolderFailsAMissingFileIsAbsentAndAnExportArrives() throws IOException {
    Files.writeString(
        project.folder.resolve("sql/shop/pipeline.yaml"),
        "tasks:\n  out: {export: gold.notes, to: 's3://" + bucket + "/out/all notes.csv'}\n",
        APPEND);
    project.write(
        "sql/shop/gold/notes.sql", "select id, note from {{ ref('silver.sales', all=true) }}");
    assertThat(load(false).exits(1).err()).contains("nothing in that folder");

    offer(day(1), List.of(new Sale(1, "Zoë")));
    assertThat(load(false).exits(0).out()).contains("1 absent");
    assertThat(server.get(bucket + "/out/all notes.csv")).isEqualTo("id,note\n1,Zoë\n");
  }
}
