package dev.sluice.workflow;

import java.util.List;

/**
 * How far a run of many tasks has come, which it hands on when it continues as new.
 *
 * @param plan without its tasks, which are listed again
 * @param filesChanged whether the download found a file that undoes the work of earlier runs
 * @param publishing whether a table has reached its gate
 * @param states a letter for each task
 */
public record Handover(
    RunPlan plan,
    boolean filesChanged,
    boolean publishing,
    String states,
    List<Problem> problems) {}
