package dev.sluice.workflow;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which tasks of a run have ended, and how. It calls nothing, and knows a task by its position in
 * the plan, where parents come first.
 */
final class GraphState {
  /** Where a task stands. Histories keep the letters. */
  enum State {
    PENDING('.'),
    DONE('d'),
    FAILED('f'),
    UPSTREAM_FAILED('u');

    private final char letter;

    State(char letter) {
      this.letter = letter;
    }

    static State of(char letter) {
      return Stream.of(values()).filter(state -> state.letter == letter).findAny().orElseThrow();
    }
  }

  private static final class Node {
    final List<Node> parents = new ArrayList<>();
    final List<Integer> children = new ArrayList<>();
    State state = State.PENDING;
    int pendingParents;
  }

  private final List<Node> nodes = new ArrayList<>();

  /** {@code letters} is what {@link #letters} gave, or the empty text for a run that begins. */
  GraphState(List<Task> tasks, String letters) {
    Map<String, Node> byName = new HashMap<>();
    for (Task task : tasks) {
      Node node = new Node();
      if (!letters.isEmpty()) {
        node.state = State.of(letters.charAt(nodes.size()));
      }
      for (String name : task.after()) {
        Node parent = requireNonNull(byName.get(name));
        node.parents.add(parent);
        parent.children.add(nodes.size());
        node.pendingParents += parent.state == State.PENDING ? 1 : 0;
      }
      byName.put(task.name(), node);
      nodes.add(node);
    }
  }

  /** Returns the pending tasks whose parents have all ended. */
  List<Integer> ready() {
    return IntStream.range(0, nodes.size()).filter(this::isReady).boxed().toList();
  }

  /** Returns the state in which a ready task ends without being run, if its parents decide that. */
  Optional<State> verdict(int task) {
    return nodes.get(task).parents.stream().allMatch(parent -> parent.state == State.DONE)
        ? Optional.empty()
        : Optional.of(State.UPSTREAM_FAILED);
  }

  /** Records the end of a task, and returns the tasks that this makes ready. */
  List<Integer> end(int task, State state) {
    Node node = nodes.get(task);
    node.state = state;
    node.children.forEach(child -> nodes.get(child).pendingParents--);
    return node.children.stream().filter(this::isReady).distinct().toList();
  }

  boolean isOver() {
    return nodes.stream().noneMatch(node -> node.state == State.PENDING);
  }

  /** Returns a letter for each task. */
  String letters() {
    return nodes.stream().map(node -> String.valueOf(node.state.letter)).collect(joining());
  }

  private boolean isReady(int task) {
    return nodes.get(task).state == State.PENDING && nodes.get(task).pendingParents == 0;
  }
}
