/** States and query results as text, JSON and CSV, for the command line and the console alike. */
package dev.sluice.report;
