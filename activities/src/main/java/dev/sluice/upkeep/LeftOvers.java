package dev.sluice.upkeep;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Models;
import dev.sluice.plan.Pipelines;
import dev.sluice.quality.Quarantine;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The tables and views that Sluice has published, and that no model makes any more. */
public record LeftOvers(Ledger ledger, Pipelines pipelines) {
  /** Returns them by the pipeline that last made them. */
  public SortedMap<String, List<TableName>> all() {
    List<Models.Entry> entries = ledger.models().all();
    Set<TableName> made = entries.isEmpty() ? Set.of() : pipelines.library().tables();
    return entries.stream()
        .filter(entry -> !made.contains(entry.table()))
        .collect(
            Collectors.groupingBy(
                Models.Entry::pipeline,
                TreeMap::new,
                Collectors.mapping(Models.Entry::table, Collectors.toList())));
  }

  public static String words(List<TableName> tables) {
    String names = tables.stream().map(TableName::toString).collect(joining(" "));
    return "No model makes %s, so %s no longer kept current.\nRemove with: sluice drop %s"
        .formatted(names.replace(" ", ", "), tables.size() == 1 ? "it is" : "they are", names);
  }

  /**
   * Removes the tables with their state and their quarantined records. It removes none if it must
   * refuse one.
   */
  public void drop(List<TableName> tables, Warehouse warehouse, Quarantine quarantine) {
    List<Models.Entry> entries = tables.stream().map(this::droppable).toList();
    String owner = Hashes.randomId();
    for (Models.Entry entry : entries) {
      warehouse.drop(entry.table());
      warehouse.drop(entry.table().state());
      quarantine.clear(owner, entry.pipeline(), entry.table(), List.of(Window.ALWAYS));
      ledger.models().forget(entry.table());
    }
    warehouse.discardAll(owner);
  }

  private Models.Entry droppable(TableName table) {
    Models.Entry entry =
        ledger
            .models()
            .find(table)
            .orElseThrow(
                () ->
                    SluiceException.invalid(
                        "Cannot drop %s: no pipeline has published it here. %s"
                            .formatted(
                                table,
                                Words.suggest(
                                    table.toString(),
                                    all().values().stream()
                                        .flatMap(List::stream)
                                        .map(TableName::toString)
                                        .toList()))));
    // A table of a pipeline that is gone may be in the way of a new model of the same name.
    if (pipelines.has(entry.pipeline()) && pipelines.library().tables().contains(table)) {
      throw SluiceException.invalid(
          "Cannot drop %1$s: a model still makes it. Remove its SQL file first, or build it anew with: sluice run --full-refresh %1$s"
              .formatted(table));
    }
    return entry;
  }
}
