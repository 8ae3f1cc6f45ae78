package dev.sluice.plan;

import dev.sluice.ledger.Slice;
import dev.sluice.workflow.Window;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * What one build of a table is to do.
 *
 * @param slices those to build, oldest first, each with the recipe that it was read to have before
 *     any row was
 * @param removed the slices whose parents no longer have anything
 * @param mode how much of what is published can stay
 * @param mayLoseColumns whether the table may lose a column, a type or its partitioning
 */
public record BuildPlan(
    List<Slice> slices, List<Window> removed, Mode mode, boolean mayLoseColumns) {
  /** How a build relates to the published table. */
  public enum Mode {
    /** It changes some slices, and leaves the others. */
    SLICES,
    /** Its slices are all that the table has afterwards. */
    WHOLE,
    /**
     * The same, and the table was sliced otherwise, so what children have recorded of it no longer
     * compares.
     */
    NEW_LAYOUT
  }

  public boolean replacesAll() {
    return mode != Mode.SLICES;
  }

  /** Returns the time of all that it builds and removes. */
  public List<Window> spans() {
    return Window.join(Stream.concat(slices.stream().map(Slice::span), removed.stream()).toList());
  }

  /** Returns the plan with further slices to build. */
  public BuildPlan with(Collection<Slice> more) {
    return new BuildPlan(
        Stream.concat(slices.stream(), more.stream())
            .sorted(Comparator.comparing(slice -> slice.span().from()))
            .toList(),
        removed,
        mode,
        mayLoseColumns);
  }
}
