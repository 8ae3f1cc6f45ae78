package dev.sluice.lineage;

import dev.sluice.deploy.Checkouts;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.Places;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import java.nio.file.Path;
import java.util.function.Function;

/** Names what pipelines read and write. */
public record Datasets(
    Warehouse warehouse, Function<TableName, DatasetName> tables, Checkouts checkouts) {
  public static Function<TableName, DatasetName> inBigQuery(String project, String prefix) {
    return table -> new DatasetName("bigquery", project + "." + prefix + table);
  }

  public static Function<TableName, DatasetName> inFolder(Path warehouse) {
    return table -> DatasetName.of(warehouse.resolve(table.layer()).resolve(table.table()));
  }

  DatasetName of(Pipeline pipeline, Source source) {
    String place = Places.label(pipeline, source);
    return Places.path(place)
        .map(path -> DatasetName.of(checkouts.dataFolder(path)))
        .orElseGet(() -> DatasetName.ofUrl(place));
  }
}
