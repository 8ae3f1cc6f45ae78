/** What keeps a home sound apart from runs: maintenance, repair, and the removal of tables. */
package dev.sluice.upkeep;
