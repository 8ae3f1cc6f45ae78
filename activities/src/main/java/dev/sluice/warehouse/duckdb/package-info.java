/**
 * DuckDB in memory. The local warehouse runs its SQL here, and every warehouse reads and writes
 * Parquet files with it.
 */
package dev.sluice.warehouse.duckdb;
