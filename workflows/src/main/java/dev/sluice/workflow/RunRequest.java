package dev.sluice.workflow;

/** The input of a run: adjacent intervals, a day's worth at most. */
public record RunRequest(Work work, Window window, Batch batch) {}
