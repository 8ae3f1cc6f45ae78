/** From a model's SQL to its published table, with a class for each materialisation. */
package dev.sluice.build;
