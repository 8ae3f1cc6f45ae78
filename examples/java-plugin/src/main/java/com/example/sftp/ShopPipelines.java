package com.example.sftp;

import dev.sluice.api.Failure;
import dev.sluice.api.Keys;
import dev.sluice.api.PipelineBuilder;
import dev.sluice.api.PipelineFiles;
import dev.sluice.api.PipelineGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;

/** Makes a pipeline, {@code sales_SHOP}, for each line of the project's shops.txt. */
public final class ShopPipelines implements PipelineGenerator {
  private static final Keys SALES =
      Keys.of("type", "sftp")
          .with("server", "{{ env_var('SFTP_SERVER') }}")
          .with("password", "{{ env_var('SFTP_PASSWORD') }}")
          .with("host_key", "{{ env_var('SFTP_HOST_KEY') }}")
          .with(
              "format",
              Keys.of("type", "csv")
                  .with("columns", Keys.of("id", "integer").with("amount", "integer")));

  @Override
  public String name() {
    return "shops";
  }

  @Override
  public List<PipelineFiles> pipelines(Path project) throws IOException {
    Path shops = project.resolve("shops.txt");
    if (!Files.exists(shops)) {
      return List.of();
    }
    return Files.readAllLines(shops).stream()
        .map(line -> line.replace("\uFEFF", "").strip())
        .filter(line -> !line.isEmpty())
        .map(ShopPipelines::pipeline)
        .toList();
  }

  private static PipelineFiles pipeline(String shop) {
    if (!shop.matches("[a-z0-9_]+")) { // It becomes a part of SQL and of a template.
      throw Failure.invalid("shops.txt: '" + shop + "' is not a name. Use a-z, 0-9 and _.");
    }
    String sales = "bronze.sales_" + shop;
    return PipelineBuilder.named("sales_" + shop)
        .interval("1d")
        .start(LocalDate.of(2025, 1, 1))
        .source("sales", SALES.with("path", shop + "/{{ ds }}.csv"))
        .model(sales, "select * from {{ source('sales') }}")
        .check(sales, "ids_unique", Keys.of("unique", "id"))
        .model(
            "gold.revenue_" + shop,
            """
            select cast(interval_start as date) as day, sum(amount) as revenue
            from {{ ref('%s') }}
            group by 1
            """
                .formatted(sales),
            Keys.of("materialized", "window").with("time_column", "day"))
        .build();
  }
}
