package dev.sluice.console;

import static java.util.Objects.requireNonNull;

import dev.sluice.authoring.Diagram;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A pipeline's graph, laid out from left to right. */
public record GraphLayout(List<GraphLayout.Box> boxes, List<String> paths, int width, int height) {
  public static final int BOX_WIDTH = 158;
  public static final int BOX_HEIGHT = 40;
  private static final int STEP_ACROSS = BOX_WIDTH + 30;
  private static final int STEP_DOWN = BOX_HEIGHT + 16;

  /** A node, and its top left corner. */
  public record Box(Diagram.Node node, int x, int y) {
    public String caption() {
      String kind = node.kind() == Diagram.Kind.TABLE ? "" : Values.label(node.kind());
      return node.name().contains(".")
          ? node.name().split("\\.")[0] + (kind.isEmpty() ? "" : " · " + kind)
          : kind;
    }

    public String title() {
      return Words.clip(node.name().replaceFirst("^\\w+[. ]", ""), 25);
    }
  }

  static GraphLayout of(Diagram diagram) {
    Map<String, Box> boxes = new LinkedHashMap<>();
    // By the position of each node, since a long chain has very many.
    Map<String, BitSet> selfAndAncestors = new HashMap<>();
    Map<Integer, BitSet> rowsTaken = new HashMap<>();
    List<String> paths = new ArrayList<>();
    for (Diagram.Node node : diagram.nodes()) {
      // An edge that a longer way implies is left out, or the picture would be mostly lines.
      BitSet implied = new BitSet();
      BitSet lineage = new BitSet();
      for (String parent : node.parents()) {
        BitSet above = requireNonNull(selfAndAncestors.get(parent));
        implied.or(above.get(0, above.length() - 1));
        lineage.or(above);
      }
      List<Box> parents =
          node.parents().stream()
              .filter(
                  parent -> !implied.get(requireNonNull(selfAndAncestors.get(parent)).length() - 1))
              .map(parent -> requireNonNull(boxes.get(parent)))
              .toList();
      lineage.set(boxes.size());
      selfAndAncestors.put(node.name(), lineage);
      int x = parents.stream().mapToInt(parent -> parent.x() + STEP_ACROSS).max().orElse(1);
      int wanted = parents.stream().mapToInt(Box::y).min().orElse(1);
      BitSet column = rowsTaken.computeIfAbsent(x, key -> new BitSet());
      int row = column.nextClearBit(wanted / STEP_DOWN);
      column.set(row);
      Box box = new Box(node, x, 1 + row * STEP_DOWN);
      boxes.put(node.name(), box);
      parents.forEach(parent -> paths.add(path(parent, box)));
    }
    return new GraphLayout(
        List.copyOf(boxes.values()),
        paths,
        boxes.values().stream().mapToInt(Box::x).max().orElse(0) + BOX_WIDTH + 1,
        boxes.values().stream().mapToInt(Box::y).max().orElse(0) + STEP_DOWN);
  }

  /** A line that passes other columns runs in the gap below its own row, clear of their boxes. */
  private static String path(Box from, Box to) {
    int gap = STEP_ACROSS - BOX_WIDTH;
    int startX = from.x() + BOX_WIDTH;
    int startY = from.y() + BOX_HEIGHT / 2;
    int lane = from.y() + (BOX_HEIGHT + STEP_DOWN) / 2;
    int endY = to.y() + BOX_HEIGHT / 2;
    return "M"
        + startX
        + " "
        + startY
        + (to.x() - startX == gap
            ? curve(startX, startY, endY)
            : curve(startX, startY, lane)
                + " H"
                + (to.x() - gap)
                + curve(to.x() - gap, lane, endY));
  }

  private static String curve(int x, int fromY, int toY) {
    int gap = STEP_ACROSS - BOX_WIDTH;
    return " C"
        + (x + gap / 2)
        + " "
        + fromY
        + " "
        + (x + gap / 2)
        + " "
        + toY
        + " "
        + (x + gap)
        + " "
        + toY;
  }
}
