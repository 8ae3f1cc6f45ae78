/** Settings, and the wiring of the engine to its ledger, store, warehouse and Temporal. */
package dev.sluice.app;
