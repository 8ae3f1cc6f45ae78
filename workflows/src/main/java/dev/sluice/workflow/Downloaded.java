package dev.sluice.workflow;

import org.jspecify.annotations.Nullable;

/**
 * What raw holds for a window after the download.
 *
 * @param stored files in raw, old and new
 * @param changed whether any is newer than the work that the plan counts as done
 * @param failure names the files that could not be fetched; the other intervals go on without them
 */
public record Downloaded(int stored, boolean changed, @Nullable String failure) {}
