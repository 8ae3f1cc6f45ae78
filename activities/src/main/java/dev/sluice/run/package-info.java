/** The activities, and the wiring that hands each its parts. */
package dev.sluice.run;
