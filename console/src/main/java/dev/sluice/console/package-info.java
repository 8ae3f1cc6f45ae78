/** The web console, its JSON API, the metrics and the MCP server. */
package dev.sluice.console;
