/** The gates, the quarantine and the audit tables. All their SQL runs on every warehouse. */
package dev.sluice.quality;
