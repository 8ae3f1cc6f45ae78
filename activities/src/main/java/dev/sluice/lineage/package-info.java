/** Tells an OpenLineage server what runs read and wrote. */
package dev.sluice.lineage;
