package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Workflow;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The signals that a run has not acted on yet. */
final class Inbox implements RunSignals {
  private final Deque<ActionActivities.Answer> answers = new ArrayDeque<>();
  private final Deque<String> marked = new ArrayDeque<>();

  @Override
  public void approve(@Nullable JsonNode input) {
    answers.add(answer(input, true));
  }

  @Override
  public void reject(@Nullable JsonNode input) {
    answers.add(answer(input, false));
  }

  @Override
  public void marked(@Nullable JsonNode task) {
    if (task != null) {
      marked.add(task.asText());
    }
  }

  boolean isEmpty() {
    return answers.isEmpty() && marked.isEmpty();
  }

  /** Records the answers, and returns the tasks that have a new mark. */
  List<String> take(Run run) {
    while (!answers.isEmpty()) {
      try {
        Optional.ofNullable(Steps.actions("an answer").answer(run, answers.remove()))
            .ifPresent(marked::add);
      } catch (ActivityFailure e) {
        Workflow.getLogger(Inbox.class).warn("An answer could not be recorded", e);
      }
    }
    List<String> tasks = List.copyOf(marked);
    marked.clear();
    return tasks;
  }

  private static ActionActivities.Answer answer(@Nullable JsonNode input, boolean approved) {
    return input == null
        ? new ActionActivities.Answer(null, approved, "")
        : new ActionActivities.Answer(
            input.isTextual() ? input.asText() : input.path("task").textValue(),
            approved,
            input.path("reason").asText(""));
  }
}
