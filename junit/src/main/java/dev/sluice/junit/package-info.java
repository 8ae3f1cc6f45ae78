/** Runs pipelines in a JUnit test. Start at {@link dev.sluice.junit.SluiceExtension}. */
package dev.sluice.junit;
