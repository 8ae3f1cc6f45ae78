/** What the engine asks of a warehouse. Nothing here names DuckDB, Iceberg or BigQuery. */
package dev.sluice.warehouse;
