package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import java.util.ArrayList;
import java.util.HashMap;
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
    policies.keySet().forEach(task -> place(task, new ArrayList<>(), edges, ordered));
    return new Graph(actions, policies, ImmutableMap.copyOf(ordered), pools);
  }

  private static void place(
      String task,
      List<String> path,
      Map<String, List<Policy.Dependency>> edges,
      Map<String, List<String>> ordered) {
    if (ordered.containsKey(task)) {
      return;
    }
    path.add(task);
    List<Policy.Dependency> parents = requireNonNull(edges.get(task));
    for (Policy.Dependency parent : parents) {
      if (!edges.containsKey(parent.task())) {
        throw SluiceException.invalid(
                "there is no model or task '"
                    + parent.task()
                    + "'. "
                    + Words.suggest(parent.task(), new TreeSet<>(edges.keySet())))
            .at(parent.place());
      }
      if (path.contains(parent.task())) {
        String cycle = String.join(" -> ", path.subList(path.indexOf(parent.task()), path.size()));
        throw SluiceException.invalid(
                "The tasks form a cycle: "
                    + cycle
                    + " -> "
                    + parent.task()
                    + ". Remove one depends_on.")
            .at(parent.place());
      }
      place(parent.task(), path, edges, ordered);
    }
    path.remove(task);
    ordered.put(task, parents.stream().map(Policy.Dependency::task).distinct().toList());
  }

  public Policy policy(String task) {
    return policies.getOrDefault(task, Policy.DEFAULT);
  }

  /** Returns the tasks that must have succeeded for one interval before the next can run. */
  public List<String> sequential() {
    return policies.keySet().stream().filter(task -> policy(task).dependsOnPast()).toList();
  }
}
