package dev.sluice.build;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Model;
import dev.sluice.plan.Pipelines;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Warehouse;
import java.util.Optional;

/**
 * A kind of table. It says what a build reads, what it replaces, and which of its children's inputs
 * that changes.
 */
interface Materializer {
  /** This is the one place that tells the kinds apart. */
  static Materializer of(
      Model model, Warehouse warehouse, Ledger ledger, Pipelines pipelines, Stager stager) {
    return switch (model.materialization()) {
      case VIEW, TABLE -> new WholeTable(warehouse, ledger, stager);
      case WINDOW ->
          model.records() == null
              ? new WindowTable(warehouse, ledger, stager)
              : new RecordTable(warehouse, ledger, pipelines, stager);
      case PARTITIONS -> new PartitionsTable(warehouse, ledger, pipelines, stager);
      case MERGE -> new MergeTable(warehouse, ledger, stager);
      case HISTORY -> new HistoryTable(warehouse, ledger, stager);
    };
  }

  /** Runs the model's SQL for the build's slices. Many runs do this at once. */
  Stager.Staged stage(Build build);

  /**
   * Works out the change that the staged rows make. It is asked again if the table is written to
   * before the change is.
   *
   * @param version the table's, read before anything of the table
   */
  Proposal propose(Build build, Stager.Staged staged, long version);

  /**
   * Returns the rows that the table must hold for the build's slices, worked out with no help from
   * earlier builds.
   */
  default Input.Staged fromScratch(Build build, Stager.Staged staged) {
    return staged.rows();
  }

  /**
   * Returns the column by which each row belongs to one slice, if slices do not affect each other's
   * rows.
   */
  default Optional<String> sliceColumn(Model model) {
    return Optional.empty();
  }

  /** Tells whether any two publishes of the table conflict, so that it pays to take turns. */
  default boolean conflictsAlways(Model model) {
    return model.slicing().isWhole();
  }

  /**
   * Tells whether the table's slices can be built upon when all that is known of them is their
   * time.
   */
  default boolean needsNoState() {
    return true;
  }
}
