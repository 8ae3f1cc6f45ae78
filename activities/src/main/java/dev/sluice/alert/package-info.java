/** Telling people what went wrong, once, and that it is mended. */
package dev.sluice.alert;
