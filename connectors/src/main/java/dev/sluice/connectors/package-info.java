/** The connectors that come with Sluice. They use nothing of it but {@code dev.sluice.api}. */
package dev.sluice.connectors;
