/** Starts work from another program. Start at {@link dev.sluice.client.SluiceClient}. */
package dev.sluice.client;
