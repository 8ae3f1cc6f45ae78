/** Steps that are not SQL, their pools and output, and how every step is tried. */
package dev.sluice.task;
