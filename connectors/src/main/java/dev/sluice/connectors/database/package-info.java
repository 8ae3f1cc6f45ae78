/** Reads from and writes to databases over JDBC. */
package dev.sluice.connectors.database;
