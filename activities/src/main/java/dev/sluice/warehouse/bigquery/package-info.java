/** The BigQuery warehouse. Records reach it as Parquet in GCS; all later SQL runs in BigQuery. */
package dev.sluice.warehouse.bigquery;
