/**
 * Numbered versions of a project: which files they hold, how they are stored, and where workers
 * find them.
 */
package dev.sluice.deploy;
