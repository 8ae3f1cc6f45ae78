/** What is missing or stale, and why. Nothing here writes to a table. */
package dev.sluice.plan;
