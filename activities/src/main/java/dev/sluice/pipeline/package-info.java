/** The pipeline format: a folder of YAML and Jinja SQL, read into a checked graph of models. */
package dev.sluice.pipeline;
