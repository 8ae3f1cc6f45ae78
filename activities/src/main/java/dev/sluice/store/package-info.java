/** The object store, which keeps raw: source bytes exactly as they were received. */
package dev.sluice.store;
