/**
 * Finds the extensions that come with Sluice or lie in a project's plugins folder, and calls them.
 */
package dev.sluice.plugin;
