package dev.sluice.workflow;

import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Tells the ledger of the tasks that end without an activity to record it, many at a time. */
final class Endings {
  private static final int AT_ONCE = 1000;

  private final RunPlan plan;
  private final List<Map.Entry<String, Ending>> unsent = new ArrayList<>();
  private final List<Promise<Void>> sent = new ArrayList<>();

  Endings(RunPlan plan) {
    this.plan = plan;
  }

  void add(String task, Ending ending) {
    if (!plan.isOfEarlierRelease()) {
      unsent.add(Map.entry(task, ending));
    }
  }

  void send() {
    while (!unsent.isEmpty()) {
      List<Map.Entry<String, Ending>> some = unsent.subList(0, Math.min(AT_ONCE, unsent.size()));
      Map<String, Ending> endings = new TreeMap<>();
      some.forEach(entry -> endings.put(entry.getKey(), entry.getValue()));
      some.clear();
      sent.add(
          Async.procedure(
              Steps.actions(plan.run().window().label())::noteEndings, plan.run(), endings));
    }
  }

  /** Waits until the ledger has them all, and returns why not if it has not. */
  Optional<Problem> await() {
    send();
    try {
      List<Promise<Void>> pending = List.copyOf(sent);
      sent.clear();
      Promise.allOf(pending).get();
      return Optional.empty();
    } catch (ActivityFailure e) {
      return Optional.of(Problem.of("the record of tasks", e));
    }
  }
}
