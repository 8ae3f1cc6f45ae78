package dev.sluice.workflow;

import java.util.List;

/**
 * The steps of a run, parents first. It enters the history as data, so an edit to the pipeline
 * cannot break a replay.
 *
 * @param indexed whether the namespace has the {@link Attributes}
 */
public record RunPlan(Run run, List<Task> tasks, boolean indexed) {}
