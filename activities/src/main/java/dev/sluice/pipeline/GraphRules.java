package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.TriggerRule;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the mistakes that only the whole graph shows. */
record GraphRules(Graph graph) {
  void check() {
    Set<String> skippable = new HashSet<>();
    graph
        .parents()
        .forEach(
            (task, parents) -> {
              TriggerRule rule = graph.policy(task).rule();
              Action action = graph.actions().get(task);
              if (action == null) {
                requireFitForAModel(task, rule);
              } else {
                requireCanFire(action, rule, parents, skippable);
              }
              if (canBeSkipped(action, rule, parents, skippable)) {
                skippable.add(task);
              }
            });
  }

  private static void requireFitForAModel(String model, TriggerRule rule) {
    if (Set.of(TriggerRule.ALL_FAILED, TriggerRule.ONE_FAILED).contains(rule)) {
      throw SluiceException.invalid(
          "%s has the trigger_rule %s, which can never fire: no table is built after a parent has failed."
              .formatted(model, Values.label(rule)));
    }
  }

  private void requireCanFire(
      Action action, TriggerRule rule, List<String> parents, Set<String> skippable) {
    String why = null;
    // A task with no parents always runs, which is not what these rules ask for.
    if (parents.isEmpty() && rule.verdict(Set.of(Ending.DONE)).isPresent()) {
      why = "it has no parents. Give it a depends_on.";
    } else if (rule == TriggerRule.ALL_SKIPPED && !skippable.containsAll(parents)) {
      why =
          parents.stream().filter(parent -> !skippable.contains(parent)).findFirst().orElseThrow()
              + " is never skipped. It has no when or skip_on_exit_code, and follows no task that"
              + " has.";
    }
    if (why != null) {
      throw SluiceException.invalid(
              "the trigger_rule %s of %s can never fire: %s"
                  .formatted(Values.label(rule), action.name(), why))
          .at(action.place());
    }
    if (rule == TriggerRule.ALWAYS
        && action.templates().anyMatch(template -> !TaskData.outputsIn(template).isEmpty())) {
      throw SluiceException.invalid(
              "with the trigger_rule always, %s starts before the outputs that it uses are there. Use all_done."
                  .formatted(action.name()))
          .at(action.place());
    }
  }

  private static boolean canBeSkipped(
      @Nullable Action action, TriggerRule rule, List<String> parents, Set<String> skippable) {
    boolean byItself =
        action != null
            && (action.control().when() != null
                || action.isMapped()
                || (action.step() instanceof Action.Command command
                    && !command.skipCodes().isEmpty()));
    return byItself
        || (!parents.isEmpty()
            && Stream.of(Ending.DONE, Ending.FAILED, Ending.UPSTREAM_FAILED, Ending.SKIPPED)
                .filter(
                    ending -> ending != Ending.SKIPPED || !Collections.disjoint(parents, skippable))
                .anyMatch(
                    ending -> rule.verdict(Set.of(ending)).equals(Optional.of(Ending.SKIPPED))));
  }
}
