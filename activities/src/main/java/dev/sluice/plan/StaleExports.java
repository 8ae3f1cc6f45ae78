package dev.sluice.plan;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Hashes;
import java.util.List;

/**
 * Finds the exports whose table or settings have changed since they last ran. It reads the ledger
 * alone.
 */
public record StaleExports(Ledger ledger, Pipeline pipeline) {
  /** Returns the names of their tasks. */
  public List<String> find() {
    return pipeline.graph().actions().values().stream()
        .filter(
            action ->
                action.step() instanceof Action.Export export
                    && ledger
                        .exports()
                        .caughtUpWith(pipeline.name(), action.name())
                        .filter(known -> !known.equals(state(export)))
                        .isPresent())
        .map(Action::name)
        .toList();
  }

  /**
   * Returns a text that changes with any row of the table and any setting of the export, but not
   * with a run's variables.
   */
  public String state(Action.Export export) {
    Model model = pipeline.model(pipeline.tableOf(export));
    return Hashes.of(
        model.name(),
        export.to().text(),
        export.written(),
        model.isView() ? model.sql().text() : "",
        pipeline.tablesBehind(model).stream().map(ledger.parts()::version).toList());
  }
}
