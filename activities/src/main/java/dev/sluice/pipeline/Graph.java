package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The models and other tasks of a pipeline, as one graph.
 *
 * @param parents what each task comes after, with every task after its own parents
 * @param pools how many tasks each may have going at once
 */
public record Graph(
    Map<String, Action> actions,
    Map<String, Policy> policies,
    Map<String, List<String>> parents,
    Map<String, Integer> pools) {
  static Graph of(
      Map<TableName, Model> models, Map<String, Action> actions, Map<String, Integer> pools) {
    Map<String, Policy> policies = new LinkedHashMap<>();
    Map<String, List<Policy.Dependency>> edges = new HashMap<>();
    models.forEach(
        (name, model) -> {
          policies.put(name.toString(), model.policy());
          Stream<Policy.Dependency> read =
              model.refs().stream()
                  .filter(models::containsKey)
                  .map(ref -> new Policy.Dependency(ref.toString(), model.sql().place()));
          edges.put(
              name.toString(), Stream.concat(read, model.policy().dependsOn().stream()).toList());
        });
    actions.forEach(
        (name, action) -> {
          policies.put(name, action.policy());
          edges.put(name, action.policy().dependsOn());
        });
    Map<String, List<String>> ordered = new LinkedHashMap<>();
    policies.keySet().forEach(task -> place(task, edges, ordered));
    return new Graph(actions, policies, ImmutableMap.copyOf(ordered), pools);
  }

  /**
   * Adds a task after all that it comes after. It keeps its own stack, since a chain can be very
   * long.
   */
  private static void place(
      String first, Map<String, List<Policy.Dependency>> edges, Map<String, List<String>> ordered) {
    Deque<String> path = new ArrayDeque<>(List.of(first));
    Map<String, Iterator<Policy.Dependency>> unseen = new HashMap<>();
    while (!path.isEmpty()) {
      String task = path.getLast();
      List<Policy.Dependency> parents = requireNonNull(edges.get(task));
      Iterator<Policy.Dependency> rest = unseen.computeIfAbsent(task, key -> parents.iterator());
      if (!rest.hasNext()) {
        unseen.remove(path.removeLast());
        ordered.put(task, parents.stream().map(Policy.Dependency::task).distinct().toList());
        continue;
      }
      Policy.Dependency parent = rest.next();
      if (!edges.containsKey(parent.task())) {
        throw SluiceException.invalid(
                "there is no model or task '"
                    + parent.task()
                    + "'. "
                    + Words.suggest(parent.task(), new TreeSet<>(edges.keySet())))
            .at(parent.place());
      }
      if (unseen.containsKey(parent.task())) {
        List<String> cycle = path.stream().dropWhile(name -> !name.equals(parent.task())).toList();
        throw SluiceException.invalid(
                "The tasks form a cycle: %s -> %s. Remove one depends_on."
                    .formatted(Words.some(cycle, 20, " -> "), parent.task()))
            .at(parent.place());
      }
      if (!ordered.containsKey(parent.task())) {
        path.addLast(parent.task());
      }
    }
  }

  public Policy policy(String task) {
    return policies.getOrDefault(task, Policy.DEFAULT);
  }

  /** Returns the tasks that must have succeeded for one interval before the next can run. */
  public List<String> sequential() {
    return policies.keySet().stream().filter(task -> policy(task).dependsOnPast()).toList();
  }
}
