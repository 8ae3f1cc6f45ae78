/** The activities, and the planning that they share with the command line. */
package dev.sluice.run;
