package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/** One firing of a pipeline's schedule: runs its own intervals, and starts the catch-up. */
@WorkflowInterface
public interface TickWorkflow {
  String TYPE = "Tick";

  /** Takes {@code pipeline}, and optionally {@code vars} and {@code since}. */
  @WorkflowMethod(name = TYPE)
  Progress run(@Nullable JsonNode input);
}
