package dev.sluice.task;

import java.time.Duration;

/**
 * How hard a worker tries, and how much it keeps.
 *
 * @param attempts how often an activity is tried when its error may pass
 * @param retryDelay the wait after the first attempt, which doubles with each
 * @param taskTimeout for one attempt at a task that sets none
 * @param downloads files in transit at once
 * @param builds tables being built or checked at once, which bounds memory
 * @param outputBytes for the stored output of all commands together
 */
public record Limits(
    int attempts,
    Duration retryDelay,
    Duration taskTimeout,
    int downloads,
    int builds,
    long outputBytes) {}
