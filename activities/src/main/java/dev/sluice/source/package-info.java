/** From a feed to raw. */
package dev.sluice.source;
