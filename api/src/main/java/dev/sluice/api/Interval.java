package dev.sluice.api;

import java.time.Instant;
import java.time.ZoneId;

/**
 * The time from {@code from} up to, but not including, {@code to}.
 *
 * @param zone the pipeline's time zone, in which a date begins
 */
public record Interval(Instant from, Instant to, ZoneId zone) {}
