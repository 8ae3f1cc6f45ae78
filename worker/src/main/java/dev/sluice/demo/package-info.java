/** Generated sample feeds, served on loopback. None of their content is real. */
package dev.sluice.demo;
