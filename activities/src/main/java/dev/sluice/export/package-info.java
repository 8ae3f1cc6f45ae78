/**
 * Copies published tables to files and databases, and keeps the copies in step with corrections.
 */
package dev.sluice.export;
