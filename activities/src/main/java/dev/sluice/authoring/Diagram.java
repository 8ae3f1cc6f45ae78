package dev.sluice.authoring;

import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.warehouse.TableName;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What a picture of a pipeline shows: its sources, tables and tasks, each after its parents. */
public record Diagram(List<Diagram.Node> nodes) {
  /** What a box stands for. A foreign table is one of another pipeline. */
  public enum Kind {
    SOURCE,
    FOREIGN,
    TABLE,
    VIEW,
    TASK
  }

  /** A box, and those that lead to it. */
  public record Node(String name, Kind kind, List<String> parents) {}

  public static Diagram of(Pipeline pipeline) {
    Map<String, Node> nodes = new LinkedHashMap<>();
    pipeline
        .graph()
        .parents()
        .forEach(
            (name, after) -> {
              if (pipeline.graph().actions().containsKey(name)) {
                nodes.put(name, new Node(name, Kind.TASK, after));
                return;
              }
              Model model = pipeline.model(TableName.parse(name));
              List<Node> outside =
                  Stream.concat(
                          model.sources().stream()
                              .map(source -> new Node("source " + source, Kind.SOURCE, List.of())),
                          model.refs().stream()
                              .filter(ref -> !pipeline.models().containsKey(ref))
                              .map(ref -> new Node(ref.toString(), Kind.FOREIGN, List.of())))
                      .toList();
              outside.forEach(node -> nodes.putIfAbsent(node.name(), node));
              nodes.put(
                  name,
                  new Node(
                      name,
                      model.isView() ? Kind.VIEW : Kind.TABLE,
                      Stream.concat(outside.stream().map(Node::name), after.stream()).toList()));
            });
    return new Diagram(List.copyOf(nodes.values()));
  }
}
