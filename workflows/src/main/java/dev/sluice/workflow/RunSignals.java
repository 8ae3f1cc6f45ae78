package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.workflow.SignalMethod;
import org.jspecify.annotations.Nullable;

/** What people can send to a run. */
public interface RunSignals {
  /**
   * Takes a task's name, or an object with {@code task} and {@code reason}, or nothing if the run
   * has one approval.
   */
  @SignalMethod
  void approve(@Nullable JsonNode input);

  @SignalMethod
  void reject(@Nullable JsonNode input);

  /** Says that the ledger has a new mark or answer for a task. */
  @SignalMethod
  void marked(@Nullable JsonNode task);
}
