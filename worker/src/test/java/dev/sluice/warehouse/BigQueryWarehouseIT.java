package dev.sluice.warehouse;

import com.google.cloud.bigquery.BigQuery;
import com.google.cloud.bigquery.BigQueryOptions;
import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.store.GoogleCloud;
import dev.sluice.testing.Emulators;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Emulators.Stopper.class)
class BigQueryWarehouseIT extends WarehouseContract {
  private final Map<String, String> settings = Emulators.forContract();
  private final List<Home> homes = new ArrayList<>();

  @Override
  protected Warehouse open() {
    homes.add(Home.open(Settings.load(temp, settings)));
    return homes.get(homes.size() - 1).warehouse();
  }

  @AfterEach
  void removeDatasets() {
    homes.forEach(Home::close);
    if (!settings.containsKey("SLUICE_BIGQUERY_ENDPOINT")) { // The emulator's go with it.
      BigQuery client =
          new GoogleCloud(settings.get("SLUICE_GCP_PROJECT"), null)
              .configure(BigQueryOptions.newBuilder())
              .build()
              .getService();
      client
          .listDatasets()
          .streamAll()
          .filter(
              dataset ->
                  dataset
                      .getDatasetId()
                      .getDataset()
                      .startsWith(settings.get("SLUICE_DATASET_PREFIX")))
          .forEach(dataset -> dataset.delete(BigQuery.DatasetDeleteOption.deleteContents()));
    }
  }
}
