package dev.sluice.workflow;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Which tasks of a run have ended, and how. It calls nothing, and knows a task by its position in
 * the plan, where parents come first.
 */
final class GraphState {
  private static final Set<Ending> FAILURES =
      Set.of(Ending.FAILED, Ending.UPSTREAM_FAILED, Ending.FAILED_ALLOWED);

  private static final class Node {
    final Task task;
    final List<Integer> children = new ArrayList<>();
    final Set<Ending> ofParents = EnumSet.noneOf(Ending.class);
    Set<Ending> endings = Set.of();
    int pendingParents;
    int pendingOutputs;
    boolean handedOut;

    Node(Task task) {
      this.task = task;
    }

    /** A table waits for all its parents whatever its rule, since any of them may yet fail. */
    boolean isReady() {
      return endings.isEmpty()
          && (pendingParents == 0
              || (!task.isSql()
                  && !task.done()
                  && pendingOutputs == 0
                  && task.control().rule().firesEarly(ofParents)));
    }
  }

  private final List<Node> nodes = new ArrayList<>();

  /** {@code letters} is what {@link #letters} gave, or the empty text for a run that begins. */
  GraphState(List<Task> tasks, String letters) {
    Map<String, Node> byName = new HashMap<>();
    for (Task task : tasks) {
      Node node = new Node(task);
      if (!letters.isEmpty()) {
        node.endings = Ending.ofLetter(letters.charAt(nodes.size()));
      }
      for (String name : task.after()) {
        Node parent = requireNonNull(byName.get(name));
        parent.children.add(nodes.size());
        node.ofParents.addAll(parent.endings);
        node.pendingParents += parent.endings.isEmpty() ? 1 : 0;
        node.pendingOutputs +=
            parent.endings.isEmpty() && task.control().awaits().contains(name) ? 1 : 0;
      }
      byName.put(task.name(), node);
      nodes.add(node);
    }
  }

  /** Returns the tasks whose turn has come. Like {@link #end}, it gives each only once. */
  List<Integer> ready() {
    return handOut(IntStream.range(0, nodes.size()).boxed().toList());
  }

  /** Returns how a ready task ends without being run, if its parents decide that. */
  Optional<Ending> verdict(int task) {
    Node node = nodes.get(task);
    if (node.task.isSql() && hasFailedParent(task)) {
      return Optional.of(Ending.UPSTREAM_FAILED);
    }
    return node.task.after().isEmpty()
        ? Optional.empty()
        : node.task.control().rule().verdict(node.ofParents);
  }

  /** Records the end of a task, and returns the tasks that this makes ready. */
  List<Integer> end(int task, Set<Ending> endings) {
    Node node = nodes.get(task);
    node.endings = endings;
    for (int index : node.children) {
      Node child = nodes.get(index);
      child.pendingParents--;
      child.pendingOutputs -= child.task.control().awaits().contains(node.task.name()) ? 1 : 0;
      child.ofParents.addAll(endings);
    }
    return handOut(node.children);
  }

  private boolean hasFailedParent(int task) {
    return !Collections.disjoint(nodes.get(task).ofParents, FAILURES);
  }

  /** Tells whether any of the first {@code count} tasks has failed. */
  boolean anyFailed(int count) {
    return nodes.stream()
        .limit(count)
        .anyMatch(node -> !Collections.disjoint(node.endings, FAILURES));
  }

  /** Tells whether the first {@code count} tasks have ended. */
  boolean haveEnded(int count) {
    return nodes.stream().limit(count).noneMatch(node -> node.endings.isEmpty());
  }

  /** Returns a letter for each task. */
  String letters() {
    return nodes.stream()
        .map(node -> String.valueOf(Ending.letter(node.endings)))
        .collect(joining());
  }

  private List<Integer> handOut(List<Integer> candidates) {
    List<Integer> ready = new ArrayList<>();
    for (int task : candidates) {
      Node node = nodes.get(task);
      if (!node.handedOut && node.isReady()) {
        node.handedOut = true;
        ready.add(task);
      }
    }
    return ready;
  }
}
