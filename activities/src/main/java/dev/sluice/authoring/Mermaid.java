package dev.sluice.authoring;

import dev.sluice.pipeline.Pipeline;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes a pipeline's graph as a Mermaid flowchart. */
public final class Mermaid {
  private Mermaid() {}

  public static String of(Pipeline pipeline) {
    List<String> lines = new ArrayList<>(List.of("flowchart LR"));
    Map<String, String> ids = new HashMap<>();
    for (Diagram.Node node : Diagram.of(pipeline).nodes()) {
      String id = "n" + ids.size();
      ids.put(node.name(), id);
      String shape =
          switch (node.kind()) {
            case SOURCE -> "[(\"%s\")]";
            case FOREIGN -> "[[\"%s\"]]";
            case TABLE -> "[\"%s\"]";
            case VIEW -> "([\"%s\"])";
            case TASK -> "{{\"%s\"}}";
          };
      lines.add("  " + id + shape.formatted(node.name()));
      node.parents().forEach(parent -> lines.add("  " + ids.get(parent) + " --> " + id));
    }
    return String.join("\n", lines);
  }
}
