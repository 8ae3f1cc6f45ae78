/**
 * The warehouse that needs nothing set up. DuckDB, in memory, writes and reads Parquet files;
 * Iceberg commits them and plans scans. With no database file, no lock shuts a reader out.
 */
package dev.sluice.warehouse.local;
