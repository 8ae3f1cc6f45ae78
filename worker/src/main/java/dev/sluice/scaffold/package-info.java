/** The files that {@code sluice init} writes. */
package dev.sluice.scaffold;
