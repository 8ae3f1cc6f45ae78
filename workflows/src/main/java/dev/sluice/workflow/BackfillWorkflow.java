package dev.sluice.workflow;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.workflow.QueryMethod;
import io.temporal.workflow.SignalMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/** Runs what a span of time needs, a few windows at once. */
@WorkflowInterface
public interface BackfillWorkflow {
  String TYPE = "Backfill";

  /** What one execution hands to the next when it continues as new. */
  record Carried(BackfillRequest request, @Nullable Batch batch, Progress progress) {
    public Carried {
      requireNonNull(request);
      requireNonNull(progress);
    }
  }

  /**
   * Fails at its end, with its {@link Progress} as details, if any run failed or was blocked.
   *
   * @param input see {@link BackfillInput}
   * @param carried absent when a person or a command starts it
   */
  @WorkflowMethod(name = TYPE)
  Progress run(@Nullable JsonNode input, @Nullable JsonNode carried);

  @QueryMethod
  Progress progress();

  /** Starts no more runs. Those in progress go on to their end. */
  @SignalMethod
  void pause();

  @SignalMethod
  void resume();

  /** Sets how many runs go at once. Anything but a number in range is ignored. */
  @SignalMethod
  void parallel(@Nullable JsonNode runs);
}
