/**
 * Deterministic code: the workflows, the activities they call, and the records that pass between
 * them. Every record here is stored in histories, so a field may be added but never renamed.
 */
package dev.sluice.workflow;
