package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.workflow.QueryMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/** Runs what a span of time needs, a few windows at once. */
@WorkflowInterface
public interface BackfillWorkflow {
  String TYPE = "Backfill";

  /** What one execution hands to the next when it continues as new. */
  record Carried(BackfillRequest request, Batch batch, Progress progress) {}

  /**
   * Fails at its end, with its {@link Progress} as details, if any run failed or was blocked.
   *
   * @param input see {@link BackfillInput}
   * @param carried absent when a person or a command starts it
   */
  @WorkflowMethod(name = TYPE)
  Progress run(@Nullable JsonNode input, @Nullable Carried carried);

  @QueryMethod
  Progress progress();
}
