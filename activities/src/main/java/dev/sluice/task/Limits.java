package dev.sluice.task;

import java.time.Duration;

/**
 * How hard a worker tries.
 *
 * @param attempts how often an activity is tried when its error may pass
 * @param retryDelay the wait after the first attempt, which doubles with each
 * @param downloads files in transit at once
 * @param builds tables being built or checked at once, which bounds memory
 */
public record Limits(int attempts, Duration retryDelay, int downloads, int builds) {}
