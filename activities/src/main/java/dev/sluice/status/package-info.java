/** What people are shown: where a pipeline stands, as text, JSON and CSV. */
package dev.sluice.status;
