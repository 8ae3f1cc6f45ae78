package dev.sluice.warehouse.bigquery;

import com.google.cloud.bigquery.FormatOptions;
import com.google.cloud.bigquery.JobInfo;
import com.google.cloud.bigquery.LoadJobConfiguration;
import com.google.cloud.bigquery.TableId;
import dev.sluice.store.GcsStore;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.duckdb.ParquetFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** Brings a worker's records into BigQuery: as Parquet, through GCS, into a table that expires. */
record Loader(Jobs jobs, Datasets datasets, GcsStore store, ParquetFiles parquet, Scratch scratch) {
  /** The stage is named after its content, so a retry finds the load that is under way. */
  Input.Staged load(String owner, Input.Records records) {
    Input.Staged staged =
        new Input.Staged(
            owner
                + "_"
                + Hashes.of(Hashes.md5(records.file()), records.columns(), records.headings()));
    TableId table = datasets.stageId(staged.id());
    jobs.runRepeatable(
        "load_" + staged.id(),
        () ->
            LoadJobConfiguration.newBuilder(
                    table, store.uri(upload(owner, records)), FormatOptions.parquet())
                .setSchema(BigQueryTypes.schema(records.columns(), Map.of()))
                .setWriteDisposition(JobInfo.WriteDisposition.WRITE_TRUNCATE)
                .setLabels(Jobs.labels())
                .build(),
        () -> datasets.find(table).isPresent());
    return staged;
  }

  void discardAll(String owner) {
    store.list(folder(owner)).forEach(store::delete);
  }

  /** Returns how many objects it removed. */
  int discardAllBut(Supplier<Set<String>> liveOwners) {
    List<String> keys = store.list("staging");
    Set<String> live = liveOwners.get();
    List<String> left = keys.stream().filter(key -> !live.contains(key.split("/")[1])).toList();
    left.forEach(store::delete);
    return left.size();
  }

  private String upload(String owner, Input.Records records) {
    try (Scratch own = scratch.child()) {
      Path file = own.newFile();
      parquet.fromRecords(records, file);
      String key = folder(owner) + "/" + Hashes.md5(file) + ".parquet";
      store.put(key, file);
      return key;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String folder(String owner) {
    return "staging/" + owner;
  }
}
