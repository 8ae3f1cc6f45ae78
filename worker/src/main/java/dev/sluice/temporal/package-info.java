/** Connections to Temporal, and the workers that serve them. */
package dev.sluice.temporal;
