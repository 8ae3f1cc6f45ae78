/** The source {@code api}: paged JSON over HTTP. */
package dev.sluice.connectors.web;
