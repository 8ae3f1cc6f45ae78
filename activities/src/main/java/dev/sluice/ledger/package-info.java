/**
 * What has been fetched, run, counted and checked. Temporal forgets closed workflows; the ledger
 * does not. Every write can be repeated safely.
 */
package dev.sluice.ledger;
