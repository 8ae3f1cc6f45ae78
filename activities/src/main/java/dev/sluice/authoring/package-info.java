/** What the author of a pipeline can learn of it with no data and no server. */
package dev.sluice.authoring;
