package dev.sluice.pipeline;

import java.util.List;

/**
 * What a model's rows are computed from, and in which pieces.
 *
 * @param parents the tables that its SQL and row rules read. Those that only a check reads are not
 *     among them.
 * @param usesWindow whether its SQL, or that of a view in it, names {@code ds} or the ends of the
 *     window
 * @param separable whether one query over many slices gives what a query for each would
 */
public record Dataflow(
    List<ParentRead> parents, Shape shape, boolean usesWindow, boolean separable, Slicing slicing) {
  public boolean looksBack() {
    return parents.stream().anyMatch(read -> !read.lookback().isZero());
  }
}
