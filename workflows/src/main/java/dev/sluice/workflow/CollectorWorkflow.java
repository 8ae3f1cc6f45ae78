package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/** Keeps a pipeline's stream flowing into raw, and runs what has landed. Cancel it to stop it. */
@WorkflowInterface
public interface CollectorWorkflow {
  String TYPE = "Collector";

  static String id(String pipeline) {
    return pipeline + "/collector";
  }

  /** Takes {@code pipeline}, and optionally {@code vars}. */
  @WorkflowMethod(name = TYPE)
  void run(@Nullable JsonNode input);
}
